import './knowledge.css';
import { SearchX, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { api } from '../../data/api.ts';
import { graphql, useGraphql, usePages } from '../../data/graphql.ts';
import { useOperation } from '../../data/queries.ts';
import { Status, Time } from '../../ui/facts.tsx';
import { NotFound, Page, Section } from '../../ui/page.tsx';
import { DeleteButton } from '../../ui/row-buttons.tsx';
import { SearchBox, useSearchText } from '../../ui/search-box.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { useUploads } from './use-uploads.ts';

const BASE = graphql(`
  query KnowledgeBase($id: UUID!) {
    knowledgeBase(id: $id) {
      name
      description
    }
  }
`);
const FILES = graphql(`
  query KnowledgeFiles($id: UUID!, $after: Cursor) {
    knowledgeFiles(
      first: 50
      after: $after
      condition: { knowledgeBaseId: $id }
      orderBy: [CREATED_AT_DESC]
    ) {
      nodes {
        id
        name
        status
        error
        embeddingError
        sizeBytes
        passageCount
        createdAt
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

const sizeOf = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1000)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;

function Uploader({ id }: { id: string }): ReactNode {
  const [uploads, add] = useUploads(id);
  return (
    <div className="stack tight">
      <div className="drop">
        <Empty icon={Upload} title="Drop files here, or choose them">
          PDF, DOCX, Markdown, text, CSV or HTML, of up to 50 MB each.
        </Empty>
        <input
          type="file"
          multiple
          aria-label="Upload files"
          onChange={({ target }) => {
            add(Array.from(target.files ?? []));
            target.value = '';
          }}
        />
      </div>
      {uploads.map(({ file, sent, refusal }, index) =>
        refusal ? (
          <Notice key={index}>
            {file.name}: {refusal}
          </Notice>
        ) : (
          <label key={index} className="card upload">
            {file.name} <progress value={sent} />
          </label>
        ),
      )}
    </div>
  );
}

function Files({ id }: { id: string }): ReactNode {
  const pages = usePages(FILES, { id }, (data) => data.knowledgeFiles, {
    pollWhile: (rows) => rows.some(({ status }) => status === 'indexing'),
  });
  return (
    <PagedTable
      label="Files"
      pages={pages}
      empty={null}
      columns={{
        File: ({ name }) => name,
        Status: ({ status, error, embeddingError }) => (
          <>
            <Status value={status} />
            <small>{error ?? embeddingError}</small>
          </>
        ),
        Size: ({ sizeBytes }) => sizeOf(sizeBytes),
        Passages: ({ passageCount }) => passageCount.toLocaleString('en'),
        Added: ({ createdAt }) => <Time value={createdAt} />,
      }}
      actions={({ id: fileId, name }) => (
        <DeleteButton
          name={name}
          about="Searches no longer find it."
          onConfirm={() => api.call('knowledge_files_delete', { id, fileId })}
        />
      )}
    />
  );
}

function Results({ id, query }: { id: string; query: string }): ReactNode {
  return (
    <Loaded query={useOperation('knowledge_bases_query', { id, query })}>
      {({ data }) => (
        <div className="stack tight">
          {data.length === 0 && <Empty icon={SearchX} title="No passage matches" />}
          {data.map(({ file_id, passage, title, content }) => (
            <article key={`${file_id} ${passage}`} className="card">
              <strong>{title}</strong>
              <p className="written">{content}</p>
            </article>
          ))}
        </div>
      )}
    </Loaded>
  );
}

export function BasePage({ id }: { id: string }): ReactNode {
  const query = useSearchText();
  return (
    <Loaded query={useGraphql(BASE, { id })}>
      {({ knowledgeBase: base }) =>
        !base ? (
          <NotFound />
        ) : (
          <Page
            title={base.name}
            about={base.description}
            parent={{ href: '/knowledge', label: 'Knowledge' }}
            actions={<SearchBox label="Ask a question" />}
          >
            {query && (
              <Section title="Best passages">
                <Results id={id} query={query} />
              </Section>
            )}
            <Section title="Files">
              <Uploader id={id} />
              <Files id={id} />
            </Section>
          </Page>
        )
      }
    </Loaded>
  );
}
