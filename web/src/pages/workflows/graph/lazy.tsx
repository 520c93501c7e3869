import { lazy, Suspense, type ComponentProps, type ReactNode } from 'react';
import { Loading } from '../../../ui/states.tsx';

const Drawing = lazy(() => import('./index.tsx'));

/** Its libraries are the console's largest, so only a page that draws one fetches them. */
export function Graph(props: ComponentProps<typeof Drawing>): ReactNode {
  return (
    <Suspense fallback={<Loading />}>
      <Drawing {...props} />
    </Suspense>
  );
}
