import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

interface OptionProps {
  icon: LucideIcon;
  name: string;
  about: string;
  onChoose: () => void;
}

/** One of several things to begin with. */
export function Option({ icon: Icon, name, about, onChoose }: OptionProps): ReactNode {
  return (
    <button type="button" className="card option" onClick={onChoose}>
      <Icon className="type-icon" />
      <span>
        <strong>{name}</strong> <small>{about}</small>
      </span>
    </button>
  );
}
