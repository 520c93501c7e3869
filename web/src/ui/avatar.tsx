import type { CSSProperties, ReactNode } from 'react';

export function Avatar({ name }: { name: string }): ReactNode {
  const characters = Array.from(name.trim());
  const hue = characters.reduce((sum, each) => (sum * 47 + (each.codePointAt(0) ?? 0)) % 360, 0);
  return (
    <span
      className="avatar"
      aria-hidden
      style={{ '--hue': hue } as CSSProperties}
      data-letter={characters[0]?.toUpperCase()}
    />
  );
}
