import { createPreference, createStore } from './store.ts';

const chosen = createPreference('theme');
const systemDark = matchMedia('(prefers-color-scheme: dark)');

/** The system's, until the user chooses. */
export const theme = createStore<'light' | 'dark'>('light');

function apply(): void {
  const isDark = chosen.get() ? chosen.get() === 'dark' : systemDark.matches;
  theme.set(isDark ? 'dark' : 'light');
  document.documentElement.dataset.theme = theme.get();
}
apply();
chosen.subscribe(apply);
systemDark.addEventListener('change', apply);

export const toggleTheme = (): void => chosen.set(theme.get() === 'dark' ? 'light' : 'dark');
