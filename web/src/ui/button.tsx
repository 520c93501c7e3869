import { LoaderCircle, type LucideIcon } from 'lucide-react';
import { useState, type ComponentProps, type ReactNode } from 'react';
import { Link } from 'wouter';
import { toastError } from './toasts.tsx';

export interface ButtonProps extends Omit<ComponentProps<'button'>, 'onClick'> {
  look?: 'primary' | 'plain' | 'quiet' | 'danger';
  icon?: LucideIcon;
  /** Its name, when it shows only an icon. */
  label?: string;
  isBusy?: boolean;
  /** While a promise that it returns is pending the button is busy. A failure becomes a toast. */
  onClick?: () => unknown;
}

export function Button({
  look = 'plain',
  icon,
  label,
  isBusy,
  onClick,
  children,
  ...rest
}: ButtonProps): ReactNode {
  const [isPending, setPending] = useState(false);
  const isWaiting = isBusy || isPending;
  const Icon = isWaiting ? LoaderCircle : icon;
  function click(): void {
    const result = isWaiting ? undefined : onClick?.();
    if (!(result instanceof Promise)) return;
    setPending(true);
    result.catch(toastError).finally(() => setPending(false));
  }
  return (
    // Not `disabled` while it waits, which would take the keyboard's focus away.
    <button
      type="button"
      className={`button ${look}`}
      aria-label={label}
      title={label}
      aria-busy={isWaiting}
      onClick={click}
      {...rest}
    >
      {Icon && <Icon className={isWaiting ? 'spinning' : undefined} />}
      {children}
    </button>
  );
}

export function ButtonLink({
  href,
  look = 'plain',
  icon: Icon,
  children,
}: Pick<ButtonProps, 'look' | 'icon' | 'children'> & { href: string }): ReactNode {
  return (
    <Link href={href} className={`button ${look}`}>
      {Icon && <Icon />}
      {children}
    </Link>
  );
}
