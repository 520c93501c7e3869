import { Lock, Menu, X } from 'lucide-react';
import { Suspense, useState, type ReactNode } from 'react';
import { Redirect, useLocation } from 'wouter';
import { useTenant } from '../data/tenant.ts';
import { Button } from '../ui/button.tsx';
import { Crash } from '../ui/crash.tsx';
import { Logo } from '../ui/logo.tsx';
import { NotFound, Page } from '../ui/page.tsx';
import { Empty, Loading } from '../ui/states.tsx';
import { GROUPS, type Section } from './sections.ts';
import { Sidebar } from './sidebar.tsx';

function Content({ section }: { section: Section | undefined }): ReactNode {
  const { isAdmin } = useTenant();
  if (!section) return <NotFound />;
  if (isAdmin || !section.isForAdmins) return <section.Page />;
  return (
    <Page title={section.label}>
      <Empty icon={Lock} title="For admins">
        Ask an admin of this customer to change your role.
      </Empty>
    </Page>
  );
}

export function Shell(): ReactNode {
  const [location] = useLocation();
  const { workspace } = useTenant();
  const [isMenuOpen, setMenuOpen] = useState(false);
  if (location === '/sign-in' || location === '/sign-up') return <Redirect to="/" replace />;
  const section = Object.values(GROUPS)
    .flat()
    .find(({ path }) => path === `/${location.split('/')[1]}`);
  return (
    <div className="shell" data-menu={isMenuOpen ? 'open' : 'closed'}>
      <a className="skip" href="#content">
        Skip to the page
      </a>
      <header className="topbar">
        <Logo />
        <Button
          look="quiet"
          icon={isMenuOpen ? X : Menu}
          label="Menu"
          aria-expanded={isMenuOpen}
          onClick={() => setMenuOpen(!isMenuOpen)}
        />
      </header>
      <Sidebar current={section} onGo={() => setMenuOpen(false)} />
      <main id="content" tabIndex={-1}>
        <Crash key={`${section?.path} ${workspace.id}`}>
          <Suspense fallback={<Loading />}>
            <Content section={section} />
          </Suspense>
        </Crash>
      </main>
    </div>
  );
}
