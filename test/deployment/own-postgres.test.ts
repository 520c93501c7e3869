// What an operator meets on a Postgres that someone else runs: TLS, a full disk, and an admin that is no superuser.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../server/core/database/migrate.ts';
import { asOwner } from '../../server/core/database/owner.ts';
import { packageRoot } from '../../server/core/package.ts';
import { checkEncryption } from '../../server/operator/doctor/encryption.ts';
import { postgresAccount } from '../../server/operator/embedded/account.ts';
import { handOver } from '../../server/operator/embedded/cluster.ts';
import { startEmbeddedPostgres } from '../../server/operator/embedded/postgres.ts';
import { hasPostgres15, startPostgres15 } from '../cli/postgres-15.ts';
import { query } from '../operator/embedded/query.ts';
import { newOwner } from '../support/people.ts';
import { eventually, scratchFolder } from '../support/process.ts';
import { serverForFile, serverForTest } from '../support/server.ts';

const shared = await serverForFile();
const serverOn = (DATABASE_URL: string, more = {}) =>
  serverForTest({ DATABASE_URL, ...more }, shared.database);
const giveToPostgres = (folder: string) =>
  handOver({ folder, binaries: '', account: postgresAccount(folder) });

/** A private authority, and a certificate from it for that name. */
function newCertificate(name: string) {
  const folder = scratchFolder();
  const openssl = (args: string) =>
    execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes ${args}`.split(' '),
      { cwd: folder, stdio: 'ignore' },
    );
  openssl('-subj /CN=Authority -keyout ca.key -out ca.crt');
  openssl(
    `-subj /CN=db -CA ca.crt -CAkey ca.key -addext subjectAltName=${name} -keyout db.key -out db.crt`,
  );
  giveToPostgres(folder);
  const settings = ['ssl=on', `ssl_cert_file=${folder}/db.crt`, `ssl_key_file=${folder}/db.key`];
  return { ca: `${folder}/ca.crt`, settings };
}

const isEncrypted = (url: string) =>
  asOwner(url, async (client) => {
    const { rows } = await client.query('select ssl from pg_stat_ssl where pid = pg_backend_pid()');
    return rows[0].ssl;
  });

describe.skipIf(!hasPostgres15)('on Postgres 15', () => {
  test('TLS is preferred, and each way that it fails names its fix', async () => {
    const { ca, settings } = newCertificate('IP:127.0.0.1');
    const { ownerUrl, superuserUrl, folder } = await startPostgres15(settings);
    await serverOn(ownerUrl);
    const kinds = `select distinct ssl from pg_stat_ssl join pg_stat_activity using (pid) where application_name ~ '^lvng'`;
    expect(await query(superuserUrl, kinds)).toEqual([{ ssl: true }]);

    for (const [parameters, outcome] of [
      ['sslmode=disable', false],
      ['sslmode=prefer', true],
      ['sslmode=no-verify', true],
      ['sslmode=require&uselibpqcompat=true', true],
      [`sslmode=require&sslrootcert=${ca}`, true],
      [`sslmode=verify-full&sslrootcert=${ca}`, true],
      ['sslmode=require', /not trusted here.*sslrootcert=<that file>/],
      ['ssl=true', /not trusted here/],
      [`sslrootcert=${newCertificate('DNS:other').ca}`, /not trusted here/],
      [
        'sslmode=verify-full&sslrootcert=none.crt',
        /Cannot read \/\S+none\.crt.*ENOENT.*whole path/,
      ],
      ['sslmode=requrie', /sslmode in DATABASE_URL is unknown.*verify-full/],
    ] as const) {
      const connecting = isEncrypted(`${ownerUrl}?${parameters}`);
      if (typeof outcome === 'boolean') expect(await connecting, parameters).toBe(outcome);
      else await expect(connecting, parameters).rejects.toThrow(outcome);
    }

    writeFileSync(path.join(folder, 'pg_hba.conf'), 'hostnossl all all all scram-sha-256\n');
    await query(superuserUrl, 'select pg_reload_conf()');
    await expect.poll(() => isEncrypted(ownerUrl)).toBe(false);
  });

  test('a certificate for another name passes verify-ca, and not verify-full', async () => {
    const { ca, settings } = newCertificate('DNS:db.example.com');
    const url = `${(await startPostgres15(settings)).ownerUrl}?sslrootcert=${ca}&sslmode=`;
    expect(await isEncrypted(`${url}verify-ca`)).toBe(true);
    await expect(isEncrypted(`${url}verify-full`)).rejects.toThrow('or set sslmode=verify-ca');
  });

  test('a server that gets no requests finds a full disk, and is ready again afterwards', async () => {
    const { ownerUrl, superuserUrl, folder } = await startPostgres15();
    const { anonymous } = await serverOn(ownerUrl, { LVNG_ROLE: 'api', LVNG_POOL_SIZE: '1' });
    // Postgres numbers each process's temporary files, and a write to /dev/full finds no space.
    const [{ pid }] = await query(
      superuserUrl,
      `select pid from pg_stat_activity where application_name = 'lvng request'`,
    );
    const temporary = path.join(folder, 'base/pgsql_tmp');
    mkdirSync(temporary);
    giveToPostgres(temporary);
    symlinkSync('/dev/full', path.join(temporary, `pgsql_tmp${pid}.0`));

    const { status, body } = await anonymous.get('~/readyz');
    expect([status, body.message]).toEqual([503, "The database's disk is full"]);
    await eventually(() => anonymous.read('~/readyz'));
  });
});

test('a write that is refused for lack of space is a 503, and the server is not ready', async () => {
  const server = await serverForTest();
  const owner = await newOwner(server);
  await server.database.query(`
    create function public.fill() returns trigger language plpgsql as 'begin raise disk_full; end';
    create trigger fill before insert on lvng.artifacts execute function public.fill()`);
  await eventually(async () => {
    const { body } = await owner.post('/artifacts', { title: 'A', content: 'A', type: 'note' });
    expect(body.message).toBe("The database's disk is full");
    expect((await owner.get('~/readyz')).body.message).toContain('disk, which is full');
  });
});

test('a server without TLS is named when the URL asks for it', async () => {
  await expect(isEncrypted(`${shared.database.url}?sslmode=require`)).rejects.toThrow(
    'Turn TLS on in Postgres',
  );
});

test.each([
  ['db.example.com', false, 'is not encrypted'],
  ['db.example.com', { rejectUnauthorized: false }, 'is not verified'],
  ['db.example.com', {}, undefined],
  ['127.0.0.1', false, undefined],
  ['/var/run/postgresql', false, undefined],
] as const)('doctor on a connection to %s with TLS %j', (host, ssl, problem) => {
  expect(
    checkEncryption({ endpoint: { host, ssl, connectionString: '' } }, 'DATABASE_URL'),
  ).toEqual(
    problem
      ? [
          {
            level: 'warning',
            problem: expect.stringContaining(problem),
            fix: expect.stringContaining('verify-full'),
          },
        ]
      : [],
  );
});

test("on Postgres 17, an admin that is no superuser follows the manual's recipe, for two owners", async () => {
  const dataDir = scratchFolder();
  chmodSync(dataDir, 0o755);
  const { superuserUrl, stop } = await startEmbeddedPostgres({
    dataDir,
    flags: ['-c', 'fsync=off'],
  });
  onTestFinished(stop);
  const urlOf = (username: string, pathname: string) =>
    Object.assign(new URL(superuserUrl), { username, password: 'secret', pathname }).href;
  await query(
    superuserUrl,
    `create role admin login createrole createdb bypassrls password 'secret'`,
  );
  const manual = readFileSync(path.join(packageRoot, 'docs/configuration.md'), 'utf8');
  const recipe = /## A database of your own.*?```sql\n(.*?)```/s.exec(manual)[1].trim().split('\n');
  async function follow(name: string, lines: string[]) {
    for (const line of lines) {
      const statement = line.replace(/\blvng(?=_owner|\b)/g, name).replace('…', 'secret');
      await query(urlOf('admin', 'postgres'), statement);
    }
    return urlOf(`${name}_owner`, name);
  }

  await newOwner(await serverOn(await follow('first', recipe)));
  const isAboutRequests = (line: string) => /^(create role|grant) lvng_request/.test(line);
  const second = await follow(
    'second',
    recipe.filter((line) => !isAboutRequests(line)),
  );
  const { message } = await migrate(second).catch((error) => error);
  await query(urlOf('admin', 'postgres'), /GRANT lvng_request TO second_owner;/.exec(message)[0]);
  await newOwner(await serverOn(second));
  await expect(query(urlOf('second_owner', 'first'), 'select')).rejects.toThrow(
    'permission denied',
  );
});
