import { useState, type ReactNode, type SubmitEvent } from 'react';
import { auth } from './backend.ts';

export function SignIn(): ReactNode {
  const [problem, setProblem] = useState<string>();

  async function submit(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    const form = new FormData(event.currentTarget, event.nativeEvent.submitter);
    const account = {
      email: form.get('email') as string,
      password: form.get('password') as string,
    };
    const { error } = await (form.has('new')
      ? auth.signUp(account)
      : auth.signInWithPassword(account));
    setProblem(error?.message);
  }

  return (
    <form onSubmit={(event) => void submit(event)}>
      <input name="email" type="email" aria-label="Email" placeholder="Email" required />
      <input
        name="password"
        type="password"
        aria-label="Password"
        placeholder="Password"
        required
      />
      <button>Sign in</button>
      <button name="new">Create an account</button>
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}
