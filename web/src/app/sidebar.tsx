import { LogOut, Moon, Sun } from 'lucide-react';
import { use, useState, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { chosenWorkspace, hasApp, server, signOut, switchCustomer } from '../data/session.ts';
import { useStore } from '../data/store.ts';
import { useTenant } from '../data/tenant.ts';
import { theme, toggleTheme } from '../data/theme.ts';
import { Avatar } from '../ui/avatar.tsx';
import { Button } from '../ui/button.tsx';
import { Logo } from '../ui/logo.tsx';
import { AccountDialog } from './account.tsx';
import { GROUPS, type Section } from './sections.ts';

interface SwitcherProps {
  label: string;
  value: string;
  choices: { id: string; name: string }[];
  onChoose: (id: string) => void;
}

function Switcher({ label, value, choices, onChoose }: SwitcherProps): ReactNode {
  return (
    <div className="switcher">
      <span aria-hidden>{label}</span>
      <select aria-label={label} value={value} onChange={({ target }) => onChoose(target.value)}>
        {choices.map(({ id, name }) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Sidebar({ current, onGo }: { current?: Section; onGo: () => void }): ReactNode {
  const { me, isAdmin, workspace, workspaces } = useTenant();
  const [, navigate] = useLocation();
  const [isAccountOpen, setAccountOpen] = useState(false);
  const isDark = useStore(theme) === 'dark';
  const isOfApp = hasApp(use(server));
  const isOffered = ({ isForAdmins, isForApps }: Section): boolean =>
    (isAdmin || !isForAdmins) && (isOfApp || !isForApps);
  const chooseWorkspace = (id: string): void => {
    chosenWorkspace.set(id);
    navigate(current?.path ?? '/');
  };
  return (
    <aside className="sidebar">
      <Logo />
      <div className="switchers">
        <Switcher
          label="Customer"
          value={me.customerId}
          choices={me.customers ?? []}
          onChoose={switchCustomer}
        />
        <Switcher
          label="Workspace"
          value={workspace.id}
          choices={workspaces}
          onChoose={chooseWorkspace}
        />
      </div>
      <nav aria-label="Sections">
        {Object.entries(GROUPS).map(([name, sections]) => (
          <div key={name} role="group" aria-label={name}>
            <p aria-hidden>{name}</p>
            {sections.filter(isOffered).map((section) => (
              <Link
                key={section.path}
                href={section.path}
                onClick={onGo}
                aria-current={section === current ? 'page' : undefined}
              >
                <section.icon /> {section.label}
              </Link>
            ))}
          </div>
        ))}
      </nav>
      <div className="account">
        <button type="button" onClick={() => setAccountOpen(true)} title="Your account">
          <Avatar name={me.displayName} /> <span className="clipped">{me.displayName}</span>
        </button>
        <Button
          look="quiet"
          icon={isDark ? Sun : Moon}
          label={isDark ? 'Light theme' : 'Dark theme'}
          onClick={toggleTheme}
        />
        <Button look="quiet" icon={LogOut} label="Sign out" onClick={signOut} />
      </div>
      {isAccountOpen && <AccountDialog onClose={() => setAccountOpen(false)} />}
    </aside>
  );
}
