import type { Provider } from '@supabase/supabase-js';
import { useQuery } from '@tanstack/react-query';
import { Mail } from 'lucide-react';
import { use, useState, type ReactNode } from 'react';
import { useLocation, useSearchParams, Link } from 'wouter';
import { LvngClient } from '../../data/api.ts';
import { linkError, server, signInWithToken, type Server } from '../../data/session.ts';
import { ButtonLink, Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { Notice } from '../../ui/states.tsx';
import type { Values } from '../../ui/values.ts';
import { EntryCard } from './entry-card.tsx';

type Auth = NonNullable<Server['auth']>;

const NOT_PROVIDERS = ['email', 'phone', 'anonymous_users'];

/** A link in a mail, or a provider, leads back to the page that was asked for. */
const here = (): string => location.origin + location.pathname;

/** The sign-in library returns its errors. */
async function orThrow<Answer extends { error: Error | null }>(
  pending: Promise<Answer>,
): Promise<Answer> {
  const answer = await pending;
  if (answer.error) throw answer.error;
  return answer;
}

const emailField = (
  <TextField name="email" label="Email" type="email" autoComplete="email" required />
);

function Providers({ auth }: { auth: Auth }): ReactNode {
  const { readSettings } = use(server);
  const { data } = useQuery({
    queryKey: ['sign-in settings'],
    queryFn: readSettings,
    staleTime: Infinity,
  });
  const names = Object.entries(data?.external ?? {}).filter(
    ([name, isOn]) => isOn && !NOT_PROVIDERS.includes(name),
  );
  return names.map(([name]) => (
    <Button
      key={name}
      onClick={() =>
        orThrow(
          auth.signInWithOAuth({ provider: name as Provider, options: { redirectTo: here() } }),
        )
      }
    >
      Continue with {name.charAt(0).toUpperCase() + name.slice(1).replace(/_oidc$/, '')}
    </Button>
  ));
}

function MailSent({ email, onBack }: { email: string; onBack: () => void }): ReactNode {
  const { sign_in } = use(server).capabilities;
  return (
    <EntryCard
      title="Check your mail"
      about={`A link is on its way to ${email}. Open it to go on.`}
    >
      {sign_in?.embedded && (
        <Notice tone="info">Until SMTP_URL is set, the mail is printed in the server's log.</Notice>
      )}
      <Button onClick={onBack}>Back</Button>
    </EntryCard>
  );
}

function WithSignIn({ auth }: { auth: Auth }): ReactNode {
  const [path] = useLocation();
  const [search] = useSearchParams();
  const [mailedTo, setMailedTo] = useState<string>();
  const isInvited = path.startsWith('/invite/');
  const way = search.get('by') ?? (path === '/sign-up' || isInvited ? 'sign-up' : 'password');
  if (mailedTo) return <MailSent email={mailedTo} onBack={() => setMailedTo(undefined)} />;

  const credentials = (values: Values): { email: string; password: string } => ({
    email: values.text('email'),
    password: values.raw('password'),
  });
  async function signUp(values: Values): Promise<void> {
    const options = { data: { name: values.text('name') }, emailRedirectTo: here() };
    const { data } = await orThrow(auth.signUp({ ...credentials(values), options }));
    if (!data.session) setMailedTo(values.text('email'));
  }
  async function mailLink(values: Values): Promise<void> {
    await orThrow(
      auth.signInWithOtp({ email: values.text('email'), options: { emailRedirectTo: here() } }),
    );
    setMailedTo(values.text('email'));
  }
  const toPassword = <Link href={`${path}?by=password`}>Sign in with a password</Link>;

  if (way === 'sign-up') {
    return (
      <EntryCard
        key={way}
        title="Create your account"
        about={
          isInvited
            ? 'Then you can accept your invitation.'
            : 'You get a customer and a workspace of your own.'
        }
      >
        <Form submit="Create account" onSubmit={signUp}>
          <TextField name="name" label="Name" autoComplete="name" required />
          {emailField}
          <TextField
            name="password"
            label="Password"
            type="password"
            autoComplete="new-password"
            required
          />
        </Form>
        <Providers auth={auth} />
        <p className="muted">Been here before? {toPassword}</p>
      </EntryCard>
    );
  }
  if (way === 'link') {
    return (
      <EntryCard
        key={way}
        title="Sign in by link"
        about="No password is needed. Once in, you can set a new one."
      >
        <Form submit="Mail me a link" onSubmit={mailLink}>
          {emailField}
        </Form>
        <p>{toPassword}</p>
      </EntryCard>
    );
  }
  return (
    <EntryCard key={way} title="Sign in" about="Welcome to the console.">
      {linkError && <Notice>That link has expired or was used. Ask for a new one.</Notice>}
      <Form
        submit="Sign in"
        onSubmit={(values) => orThrow(auth.signInWithPassword(credentials(values)))}
      >
        {emailField}
        <TextField
          name="password"
          label="Password"
          type="password"
          autoComplete="current-password"
          required
        />
      </Form>
      <ButtonLink icon={Mail} href={`${path}?by=link`}>
        Sign in by link
      </ButtonLink>
      <Providers auth={auth} />
      <p className="muted">
        New here? <Link href={`${path}?by=sign-up`}>Create an account</Link>
      </p>
    </EntryCard>
  );
}

function WithToken(): ReactNode {
  async function check(values: Values): Promise<void> {
    const token = values.text('token');
    if (token.startsWith('lvng_'))
      throw new Error('The console is for people: paste a JWT, not a key.');
    await new LvngClient({ url: location.origin, token, retries: 0 }).call('me_get');
    signInWithToken(token);
  }
  return (
    <EntryCard
      title="Sign in"
      about="This server has no sign-in of its own. Paste a JWT from its issuer."
    >
      <Form submit="Sign in" onSubmit={check}>
        <TextField name="token" label="Access token" type="password" required />
      </Form>
    </EntryCard>
  );
}

export function SignInPage(): ReactNode {
  const { auth } = use(server);
  return auth ? <WithSignIn auth={auth} /> : <WithToken />;
}
