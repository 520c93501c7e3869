import { useEffect, useState, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';

const PAUSE_MS = 250;

/** Keeps its text in the address, as `?q=`, once the typing pauses. */
export function SearchBox({ label }: { label: string }): ReactNode {
  const [search, setSearch] = useSearchParams();
  const saved = search.get('q') ?? '';
  const [text, setText] = useState(saved);
  useEffect(() => {
    if (text.trim() === saved) return undefined;
    const timer = setTimeout(
      () => setSearch(text.trim() ? { q: text.trim() } : {}, { replace: true }),
      PAUSE_MS,
    );
    return () => clearTimeout(timer);
  }, [text, saved, setSearch]);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={text}
      onChange={({ target }) => setText(target.value)}
    />
  );
}
