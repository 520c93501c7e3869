import { ChevronLeft, MapPinOff } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { ButtonLink } from './button.tsx';
import { Empty } from './states.tsx';

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · LVNG`;
  }, [title]);
}

interface PageProps {
  title: string;
  about?: ReactNode;
  /** The list that it belongs to. */
  parent?: { href: string; label: string };
  actions?: ReactNode;
  /** It takes the window's whole width and height, and scrolls inside itself. */
  isFull?: boolean;
  children: ReactNode;
}

export function Page({ title, about, parent, actions, isFull, children }: PageProps): ReactNode {
  useTitle(title);
  return (
    <div className={isFull ? 'page full' : 'page'}>
      <header className="heading">
        <div>
          {parent && (
            <Link className="parent" href={parent.href}>
              <ChevronLeft /> {parent.label}
            </Link>
          )}
          <h1>{title}</h1>
          {about && <div className="muted">{about}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Section({
  title,
  about,
  actions,
  children,
}: Pick<PageProps, 'title' | 'about' | 'actions' | 'children'>): ReactNode {
  return (
    <section className="stack" aria-label={title}>
      <header className="heading">
        <div>
          <h2>{title}</h2>
          {about && <div className="muted">{about}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

/** Each tab has an address of its own. The longest that the present one begins with is current. */
export function Tabs({ tabs }: { tabs: { href: string; label: string }[] }): ReactNode {
  const [location] = useLocation();
  const current = tabs
    .filter(({ href }) => `${location}/`.startsWith(`${href}/`))
    .sort((a, b) => b.href.length - a.href.length)[0];
  return (
    <nav className="tabs" aria-label="Tabs">
      {tabs.map((tab) => (
        <Link key={tab.href} href={tab.href} aria-current={tab === current ? 'page' : undefined}>
          {tab.label}
        </Link>
      ))}
    </nav>
  );
}

export function NotFound(): ReactNode {
  return (
    <Page title="Not found">
      <Empty
        icon={MapPinOff}
        title="There is nothing at this address"
        action={<ButtonLink href="/">Go home</ButtonLink>}
      >
        It may have been deleted, or belong to another of your customers.
      </Empty>
    </Page>
  );
}
