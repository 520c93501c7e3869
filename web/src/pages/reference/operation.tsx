import type { ReactNode } from 'react';
import { Code } from '../../ui/code.tsx';
import { Badge, type Tone } from '../../ui/facts.tsx';
import { Page, Section } from '../../ui/page.tsx';
import {
  curlOf,
  resolved,
  singleFormOf,
  typeOf,
  type OpenApi,
  type Operation,
  type Schema,
} from './document.ts';

const DEEPEST = 5;
const TONES: Record<string, Tone> = { GET: 'info', POST: 'good', DELETE: 'bad' };

export function Method({ method }: { method: string }): ReactNode {
  return <Badge tone={TONES[method] ?? 'warn'}>{method}</Badge>;
}

/** The document's text marks code with backticks, and nothing else. */
export function Prose({ text = '' }: { text?: string }): ReactNode {
  return text
    .split('`')
    .map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));
}

interface PropertiesProps {
  document: OpenApi;
  schema: Schema;
  marksRequired?: boolean;
  depth?: number;
}

function Properties({ document, schema, marksRequired, depth = 0 }: PropertiesProps): ReactNode {
  const { properties, required = [] } = resolved(document, schema);
  if (!properties) return <p className="muted mono">{typeOf(schema)}</p>;
  return (
    <ul className={depth === 0 ? 'card properties' : 'properties'}>
      {Object.entries(properties).map(([name, property]) => {
        const own = resolved(document, property);
        const inner = resolved(document, own.items ?? own);
        return (
          <li key={name}>
            <strong className="mono">{name}</strong> <small>{typeOf(property)}</small>{' '}
            {marksRequired && required.includes(name) && <Badge tone="warn">required</Badge>}
            <p className="muted">
              <Prose text={own.description} />
            </p>
            {inner.properties && depth < DEEPEST && (
              <details>
                <summary>Its fields</summary>
                <Properties {...{ document, marksRequired }} schema={inner} depth={depth + 1} />
              </details>
            )}
          </li>
        );
      })}
    </ul>
  );
}

export function OperationPage({
  document,
  operation,
}: {
  document: OpenApi;
  operation: Operation;
}): ReactNode {
  const { operationId, method, path, summary, description, requestBody, responses } = operation;
  const parameters = operation.parameters.flatMap(({ name, required, schema = {} }) =>
    name ? [{ name, required, schema }] : [],
  );
  const inAddress = {
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
  const [body] = Object.entries(requestBody?.content ?? {});
  const successes = Object.entries(responses).filter(([status]) => status !== 'default');
  const [answer] = Object.entries(successes[0]?.[1].content ?? {});
  return (
    <Page
      title={operationId}
      parent={{ href: '/reference', label: 'API reference' }}
      about={
        <>
          <Method method={method} /> <span className="mono">{path}</span>
        </>
      }
    >
      <p>
        <Prose text={`${summary}. ${description ?? ''}`} />
      </p>
      <Code label="An example" text={curlOf(document, operation)} />
      {parameters.length > 0 && (
        <Section title="Path and query">
          <Properties document={document} schema={inAddress} marksRequired />
        </Section>
      )}
      {body && (
        <Section
          title="Body"
          about={operation['x-takes-list'] ? `${body[0]}, or a list of these` : body[0]}
        >
          <Properties
            document={document}
            schema={singleFormOf(operation, body[1].schema)}
            marksRequired
          />
        </Section>
      )}
      {answer && (
        <Section
          title="Answer"
          about={`${successes.map(([status]) => status).join(' or ')}, as ${answer[0]}`}
        >
          <Properties document={document} schema={singleFormOf(operation, answer[1].schema)} />
        </Section>
      )}
    </Page>
  );
}
