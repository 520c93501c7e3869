import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { packageRoot } from '../../server/core/package.ts';
import { HOST_PATH, scratchFolder, startLvng } from '../support/process.ts';

test("a start points to the example, which runs on the host's Node, also a second time", async () => {
  const server = await startLvng({ cwd: scratchFolder() });
  const { next } = await server.logged(/^Listening on /);
  expect(next[1]).toMatch(`LVNG_API_URL=${server.url} node `);
  expect(next[1]).toMatch(/examples\/quickstart\.js$/);

  for (const _ of ['first', 'second']) {
    const { stdout, stderr } = await promisify(execFile)(
      'node',
      [path.join(packageRoot, 'examples/quickstart.js')],
      { env: { PATH: HOST_PATH, LVNG_API_URL: server.url } },
    );
    // supabase-js greets Node 20 with a notice of its own.
    expect(stderr.replace(/.*Node\.js 20 and below are deprecated.*\n/, '')).toBe('');
    expect(stdout).toMatch(/GraphQL/);
  }
  expect(server.logs().filter(({ level }) => level === 'error')).toEqual([]);
});
