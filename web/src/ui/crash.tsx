import { Component, type ReactNode } from 'react';
import { Loaded } from './states.tsx';

/** Catches a page that throws, or whose code cannot be fetched, as after an upgrade of the server. */
export class Crash extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <Loaded query={{ data: undefined, error, refetch: () => location.reload() }}>
        {() => null}
      </Loaded>
    );
  }
}
