import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gunzip, gunzipSync, gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { listSequences, listTables, nameOf } from '../../../server/operator/backup/catalog.ts';
import { verifyBackup } from '../../../server/operator/backup/read.ts';
import { migrate, shippedMigrations, titleOf } from '../../../server/core/database/migrate.ts';
import { asOwner } from '../../../server/core/database/owner.ts';
import { installQueue } from '../../../server/core/jobs/queue.ts';
import { emptyDatabase } from '../../cli/empty-database.ts';
import { query } from '../embedded/query.ts';
import { buildTenant, serverForSamples } from '../../isolation/world.ts';
import { scratchFolder } from '../../support/process.ts';
import { backUp, restore } from './files.ts';

const folder = scratchFolder((cleanUp) => afterAll(cleanUp));
const server = await serverForSamples();
const { owner, ids } = await buildTenant(server);
// What could pass for the format's own lines, and a row longer than what is read at a time.
await owner.create(`/conversations/${ids.conversations}/messages`, {
  content: 'a\n\\.\nTABLE ["x"]\r\t\\N 😀',
});
await server.stop();
await server.database.query(`
  update lvng_private.knowledge_uploads set bytes = convert_to(repeat('long', 500000), 'UTF8');
  select lvng_private.enqueue('later', '{}', '${owner.customerId}', '${owner.id}', null, now() + interval '1 day')`);

const file = path.join(folder, 'whole.gz');
await backUp(server.database.url, file);
const packed = fs.readFileSync(file);
const text = gunzipSync(packed).toString();

function fileOf(content: string | Buffer) {
  const copy = path.join(folder, 'copy');
  fs.writeFileSync(copy, content);
  return copy;
}

/** The backup with that change, and a checksum that fits. */
function forged(from: string | RegExp, to: string) {
  const content = text.replace(/SHA-256 \w+\n$/, '').replace(from, to);
  return fileOf(gzipSync(`${content}SHA-256 ${hash('sha256', content)}\n`));
}

function contentsOf(url: string) {
  return asOwner(url, async (client) => {
    const contents: Record<string, unknown> = { sequences: await listSequences(client) };
    for (const table of await listTables(client))
      contents[nameOf(table)] = (
        await client.query(`select t::text from ${nameOf(table)} t order by 1`)
      ).rows;
    contents.rules = (
      await client.query(`
        select concat(conrelid::regclass, conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint'), convalidated) from pg_constraint
        union all select concat(tgrelid::regclass, tgname, tgenabled) from pg_trigger where not tgisinternal
        union all select concat(relname, relforcerowsecurity, relacl) from pg_class where relnamespace = 'lvng'::regnamespace
        order by 1`)
    ).rows;
    return contents;
  });
}

test('every row, job, sequence, key and trigger comes back, also from an unpacked file', async () => {
  const original = await contentsOf(server.database.url);
  expect(original['"graphile_worker"."_private_jobs"']).not.toEqual([]);
  for (const each of [file, fileOf(text)]) {
    const url = await emptyDatabase();
    expect(await restore(each, url)).toMatchObject({ migrated: [], unreadable_secrets: 0 });
    expect(await contentsOf(url)).toEqual(original);
  }
});

test('a file that is cut or changed anywhere is refused', async () => {
  const damage = fc.record({
    bytes: fc.constantFrom(packed, Buffer.from(text)),
    offset: fc.nat(),
    isCut: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(damage, async ({ bytes, offset, isCut }) => {
      // gzip checks nothing of its first ten bytes, which hold no data.
      const at = 10 + (offset % (bytes.length - 10));
      const changed = isCut ? bytes.subarray(0, at) : bytes.with(at, bytes[at] ^ 0xff);
      // A changed back reference may point at the same bytes elsewhere, and then nothing is damaged.
      fc.pre((await promisify(gunzip)(changed).then(String, () => '')) !== text);
      await expect(verifyBackup(fileOf(Buffer.from(changed)))).rejects.toThrow(
        /is damaged|is not a backup/,
      );
    }),
    { seed: 8, numRuns: 60 },
  );
});

test.each([
  ['is not a backup', () => fileOf('')],
  ['is not a backup', () => fileOf(gzipSync('select 1;'))],
  ['Cannot read', () => folder],
  ['Cannot read', () => path.join(folder, 'none')],
  ['something follows its end', () => fileOf(`${text}more`)],
  ['has format 2', () => forged('BACKUP 1', 'BACKUP 2')],
  ['is from release 1000.0.0', () => forged(/"release":"[^"]+"/, '"release":"1000.0.0"')],
])('refused: %s', async (refusal, make) => {
  await expect(restore(make(), 'postgres://unused')).rejects.toThrow(refusal);
});

test('a restore that fails at its end leaves nothing, and can be tried again', async () => {
  const url = await emptyDatabase();
  const withoutCustomer = forged(/(?<=TABLE \["lvng","customers"\]\n).*\n/, '');
  await expect(restore(withoutCustomer, url)).rejects.toThrow(/nothing was restored.*foreign key/);
  expect(await query(url, "select from pg_namespace where nspname ~ '^lvng'")).toEqual([]);
  await restore(file, url);
  await expect(restore(file, url)).rejects.toThrow('not empty');
});

/** A database with just the first migration, and then these. */
async function databaseWith(more: Record<string, string>) {
  const [url, migrations, [first]] = [
    await emptyDatabase(),
    scratchFolder(),
    await shippedMigrations(),
  ];
  for (const [name, sql] of Object.entries({ [titleOf(first)]: first.statements[0], ...more }))
    fs.writeFileSync(path.join(migrations, `${name}.sql`), sql);
  await migrate(url, { folder: migrations });
  await installQueue(url);
  return url;
}

test("the operator's own tables come back when a migration makes them, and are named when none does", async () => {
  const source = await databaseWith({
    '30000101000000_notes':
      'create table public."My notes" (id serial primary key, text text, length int generated always as (length(text)) stored)',
  });
  await query(
    source,
    `insert into "My notes" (text) values ('kept');
     create table lvng.by_hand (id serial); insert into lvng.by_hand default values;
     alter table "My notes" add extra text; create view public.seen as select 1`,
  );
  const own = path.join(scratchFolder(), 'own.gz');
  await expect(backUp(source, own)).rejects.toThrow(
    'table lvng.by_hand, column public.My notes.extra.',
  );
  expect(fs.readdirSync(path.dirname(own))).toEqual([]);
  expect((await backUp(source, own, { skipUnmigrated: true })).left_out).toContain(
    'view public.seen',
  );

  const url = await emptyDatabase();
  await restore(own, url);
  await query(url, `insert into "My notes" (text) values ('new')`);
  expect(await query(url, 'select * from "My notes" order by id')).toEqual([
    { id: 1, text: 'kept', length: 4 },
    { id: 2, text: 'new', length: 3 },
  ]);
});

test('what is newer than the backup is applied after it', async () => {
  const [url, migrations, older] = [
    await emptyDatabase(),
    scratchFolder(),
    path.join(scratchFolder(), 'older.gz'),
  ];
  const source = await emptyDatabase();
  fs.writeFileSync(path.join(migrations, '1_early.sql'), 'create table public.early (text text)');
  await migrate(source, { folder: migrations });
  await query(source, "insert into early values ('kept')");
  await backUp(source, older);

  expect((await restore(older, url)).migrated).toEqual((await shippedMigrations()).map(titleOf));
  expect(await query(url, 'select text from early')).toEqual([{ text: 'kept' }]);
});
