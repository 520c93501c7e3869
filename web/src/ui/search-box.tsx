import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';

const PAUSE_MS = 250;

interface SearchProps {
  label: string;
  value: string;
  /** Called once the typing pauses. */
  onSearch: (text: string) => void;
}

export function SearchField({ label, value, onSearch }: SearchProps): ReactNode {
  const [text, setText] = useState(value);
  const [known, setKnown] = useState(value);
  const [sent, setSent] = useState(value);
  // The value can also change from outside, as by the browser's Back button.
  if (value !== known) {
    setKnown(value);
    setSent(value);
    if (value !== sent) setText(value);
  }
  const search = useEffectEvent((words: string) => {
    setSent(words);
    onSearch(words);
  });
  useEffect(() => {
    if (text.trim() === value) return undefined;
    const timer = setTimeout(() => search(text.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text, value]);
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={text}
      onChange={({ target }) => setText(target.value)}
      // It would send the form that this is in.
      onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
    />
  );
}

/** What the page's `SearchBox` holds. */
export function useSearchText(): string {
  return useSearchParams()[0].get('q') ?? '';
}

/** Keeps its text in the address, as `?q=`. */
export function SearchBox({ label }: { label: string }): ReactNode {
  const [, setSearch] = useSearchParams();
  return (
    <SearchField
      label={label}
      value={useSearchText()}
      onSearch={(q) => setSearch(q ? { q } : {}, { replace: true })}
    />
  );
}
