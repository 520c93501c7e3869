import './reference.css';
import { Download, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useRoute } from 'wouter';
import { useOperation } from '../../data/queries.ts';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { SearchBox, useSearchText } from '../../ui/search-box.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { operationsOf, type OpenApi, type Operation } from './document.ts';
import { Method, OperationPage, Prose } from './operation.tsx';

const headingOf = (tag: string): string =>
  tag.charAt(0).toUpperCase() + tag.slice(1).replaceAll('-', ' ');

function Index({ operations }: { operations: Operation[] }): ReactNode {
  const words = useSearchText().toLowerCase().split(/\s+/);
  const matches = operations.filter(({ operationId, method, path, summary }) =>
    words.every((word) =>
      `${operationId} ${method} ${path} ${summary}`.toLowerCase().includes(word),
    ),
  );
  return (
    <Page
      title="API reference"
      about="Every route of this server. Send a key or a JWT as a bearer token."
      actions={
        <a className="button" href="/openapi.json" download>
          <Download /> openapi.json
        </a>
      }
    >
      <SearchBox label="Find a route" />
      {matches.length === 0 && <Empty icon={SearchX} title="No route matches" />}
      {[...Map.groupBy(matches, ({ tags }) => tags[0] ?? '')].map(([tag, group]) => (
        <Section key={tag} title={headingOf(tag)}>
          <ul className="card operations">
            {group.map(({ operationId, method, path, summary }) => (
              <li key={operationId}>
                <Link href={`/reference/${operationId}`}>
                  <Method method={method} /> <span className="mono">{path}</span>{' '}
                  <small>
                    <Prose text={summary} />
                  </small>
                </Link>
              </li>
            ))}
          </ul>
        </Section>
      ))}
    </Page>
  );
}

export default function Reference(): ReactNode {
  const [, params] = useRoute('/reference/:name');
  return (
    <Loaded query={useOperation('discovery_openapi', {}, { staleTime: Infinity })}>
      {(data) => {
        const document = data as unknown as OpenApi;
        const operations = operationsOf(document);
        if (!params) return <Index operations={operations} />;
        const operation = operations.find(({ operationId }) => operationId === params.name);
        return operation ? (
          <OperationPage document={document} operation={operation} />
        ) : (
          <NotFound />
        );
      }}
    </Loaded>
  );
}
