import type { ReactNode } from 'react';
import '../../data/theme.ts';
import { Logo } from '../../ui/logo.tsx';
import { useTitle } from '../../ui/page.tsx';

export function EntryCard({
  title,
  about,
  children,
}: {
  title: string;
  about: ReactNode;
  children: ReactNode;
}): ReactNode {
  useTitle(title);
  return (
    <main className="entry">
      <Logo />
      <div className="card stack">
        <header>
          <h1>{title}</h1>
          <p className="muted">{about}</p>
        </header>
        {children}
      </div>
    </main>
  );
}
