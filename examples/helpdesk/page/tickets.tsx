import { useState, type ReactNode, type SubmitEvent } from 'react';
import { client } from './backend.ts';
import { useList } from './use-list.ts';

export function Tickets(): ReactNode {
  const [search, setSearch] = useState('');
  const [subject, setSubject] = useState('');
  const [problem, setProblem] = useState<string>();
  const { rows, status, hasMore, error } = useList('tickets', { status: { ne: 'closed' }, search });

  function send(call: Promise<unknown>): void {
    setProblem(undefined);
    call.catch((failure: Error) => setProblem(failure.message));
  }

  function open(event: SubmitEvent): void {
    event.preventDefault();
    send(client.call('tickets_create', { subject }).then(() => setSubject('')));
  }

  return (
    <>
      <form onSubmit={open}>
        <input
          aria-label="Subject"
          placeholder="What is wrong?"
          required
          value={subject}
          onChange={(event) => setSubject(event.target.value)}
        />
        <button>Open a ticket</button>
      </form>
      <form role="search" onSubmit={(event) => event.preventDefault()}>
        <input
          aria-label="Search"
          placeholder="Search"
          type="search"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
      </form>
      {(problem ?? error) && <p role="alert">{problem ?? error?.message}</p>}
      {status === 'offline' && <p role="status">Offline. This list may be out of date.</p>}
      {status === 'live' && rows.length === 0 && <p>No open tickets.</p>}
      <ul>
        {rows.map(({ id, number, subject }) => (
          <li key={id}>
            <span>
              #{number} {subject}
            </span>
            <button onClick={() => send(client.call('tickets_update', { id, status: 'closed' }))}>
              Close
            </button>
          </li>
        ))}
      </ul>
      {hasMore && <p>These are the newest {rows.length}. Search for an older ticket.</p>}
    </>
  );
}
