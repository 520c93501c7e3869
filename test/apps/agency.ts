// The app that most tests of tables share.
import { configOf, tableOf } from './folders.ts';

export const AGENCY = {
  'db/1-projects.sql': `
    create type app.stage as enum ('lead', 'active', 'done');
    create domain app.colour as text check (value ~ '^#[0-9a-f]{6}$');
    create table app.countries (code text primary key, name text not null);
    select lvng_api.shared_table('app.countries');
    insert into app.countries values ('de', 'Germany'), ('fr', 'France'), ('jp', 'Japan');

    create table app.projects (
      id uuid primary key default gen_random_uuid(),
      number bigint not null default lvng_api.next_number('projects'),
      code text not null unique,
      name text,
      open boolean not null default true,
      stage app.stage not null default 'lead',
      colour app.colour,
      country text references app.countries,
      lead_id lvng_api.user_ref default lvng_api.user_id()
    );
    create index on app.projects (stage);
    select lvng_api.tenant_table('app.projects');`,
  'db/2-more.sql': [
    tableOf(
      'time_entries',
      'project_id uuid not null references app.projects, hours numeric(6,2) not null check (hours > 0), day date, rank integer',
    ),
    tableOf(
      'notes',
      'author_id lvng_api.user_ref not null default lvng_api.user_id(), body text not null, is_shared boolean not null default false, secret text',
    ),
    tableOf('boards', 'workspace_id lvng_api.workspace_ref not null, title text'),
    tableOf('tasks', 'title text not null, "order" integer, "constructor" text'),
    tableOf(
      'samples',
      `big bigint, exact numeric, small smallint, ratio float8, short varchar(3), day date, at timestamptz, bytes bytea, doc jsonb,
       tags text[], bigs bigint[], stages app.stage[], address inet, span interval, twice integer generated always as (small * 2) stored`,
    ),
  ].join('\n'),
  'functions/reports.sql': `
    create view app.project_hours with (security_invoker) as
      select project_id, sum(hours) as hours from app.time_entries group by 1;
    create function app.open_projects() returns setof app.projects language sql stable as $$ select * from app.projects where open $$;
    create function app.project_codes() returns setof text language sql stable as $$ select code from app.projects order by 1 $$;
    create function app.byte_count(content bytea) returns integer language sql stable return length(content);
    create function app.rename_project(project uuid, name text) returns app.projects language plpgsql as $$
    declare renamed app.projects;
    begin
      update app.projects p set name = rename_project.name where id = project returning * into renamed;
      if not found then perform lvng_api.refuse(404, 'No such project'); end if;
      return renamed;
    end $$;`,
  'policies/notes.sql': `
    create policy "Authors have their notes" on app.notes using (author_id = (select lvng_api.user_id()));
    create policy "Everyone reads shared notes" on app.notes for select using (is_shared);
    grant select (author_id, body, is_shared), insert (body, is_shared, secret), update (body, is_shared), delete on app.notes to lvng_request;`,
  'lvng.config.ts': configOf(`{
    resources: [
      defineResource('projects', { search: ['code', 'name'], audit: ['open'] }),
      defineResource('samples', { events: false }),
      defineResource('boards', { operations: ['list', 'create'] }),
    ],
  }`),
};
