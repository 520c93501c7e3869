import './data.css';
import { Database, SearchX } from 'lucide-react';
import { use, type ReactNode } from 'react';
import { Link, useRoute } from 'wouter';
import { useLiveTable } from '../../data/live-table.ts';
import { hasApp, server } from '../../data/session.ts';
import { useTables, type Table } from '../../data/tables.ts';
import { Code } from '../../ui/code.tsx';
import { Badge } from '../../ui/facts.tsx';
import { NotFound, Page } from '../../ui/page.tsx';
import { SearchBox, useSearchText } from '../../ui/search-box.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { ListPage } from './list.tsx';
import { TablesContext } from './references.ts';
import { RowPage } from './row.tsx';
import { hrefOf, useView } from './view.ts';

const FIRST_TABLE = `create table app.projects (name text not null);
select lvng_api.tenant_table('app.projects');`;

function Directory({ tables }: { tables: Table[] }): ReactNode {
  const text = useSearchText().toLowerCase();
  const matches = tables.filter(({ table, description }) =>
    `${table} ${table.replaceAll('_', ' ')} ${description ?? ''}`.toLowerCase().includes(text),
  );
  return (
    <Page
      title="Data"
      about="The app’s tables. You see the rows that its rules let you see."
      actions={<SearchBox label="Find a table" />}
    >
      {matches.length === 0 && <Empty icon={SearchX} title="No table matches" />}
      <ul className="directory">
        {matches.map((table) => (
          <li key={table.table} className="card">
            <div className="row apart">
              <Link href={hrefOf(table)}>{table.table}</Link>
              {table.is_shared && <Badge>shared</Badge>}
            </div>
            <small>{table.description ?? `${table.columns.length} columns`}</small>
          </li>
        ))}
      </ul>
    </Page>
  );
}

function NoTables(): ReactNode {
  return (
    <Page title="Data">
      <Empty icon={Database} title="The app has no tables yet">
        Put these lines in a new file in <code>db/</code>, and the table appears here.
      </Empty>
      <Code label="A first table" text={FIRST_TABLE} />
    </Page>
  );
}

function NoApp(): ReactNode {
  return (
    <Page title="Data">
      <Empty icon={Database} title="This server has no app">
        An app adds your own tables, and each gets a page here. Begin one with{' '}
        <code>lvng init my-app</code>.
      </Empty>
    </Page>
  );
}

function OpenTable({ table }: { table: Table }): ReactNode {
  const view = useView();
  const liveness = useLiveTable(table);
  return view.row !== undefined && table.key ? (
    <RowPage key={view.row} rowKey={view.row} {...{ table, view, liveness }} />
  ) : (
    <ListPage {...{ table, view, liveness }} />
  );
}

function AppTables(): ReactNode {
  const [, params] = useRoute('/data/:name');
  return (
    <Loaded query={useTables()}>
      {(tables) => {
        if (!params) return tables.length > 0 ? <Directory tables={tables} /> : <NoTables />;
        const table = tables.find((each) => hrefOf(each) === `/data/${params.name}`);
        return (
          <TablesContext value={tables}>
            {table ? <OpenTable key={table.table} table={table} /> : <NotFound />}
          </TablesContext>
        );
      }}
    </Loaded>
  );
}

export default function DataPage(): ReactNode {
  return hasApp(use(server)) ? <AppTables /> : <NoApp />;
}
