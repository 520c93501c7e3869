import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { runLvng } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';
import { configOf, newFolder, tableOf } from '../folders.ts';

test('lvng verify exits with 1 on a leak, writes the matrix, and keeps the code from .env and other hosts', async () => {
  const { port, requests } = await newReceiver();
  // This is the receiver too, by a name that the address guard allows and an offline server does not.
  const elsewhere = `http://[::ffff:127.0.0.1]:${port}/`;
  const folder = newFolder({
    '.env': 'PAYMENT_KEY=real',
    'db/1.sql': tableOf('deals', 'title text not null'),
    'functions/deals.sql': `create function app.all_deals() returns setof text language sql stable security definer as 'select title from app.deals';`,
    'lvng.config.ts': configOf(
      `{ allowDefiner: ['all_deals'], actions: [pay], resources: [defineResource('deals', { operations: [] })] }`,
      `if (process.env.PAYMENT_KEY) throw new Error('.env was read');
      const pay = defineAction({ name: 'bank.pay', description: 'Pay', run: ({ fetch }) => fetch('${elsewhere}') });`,
    ),
  });
  const { code, stdout, stderr } = await runLvng(['verify'], {
    cwd: folder,
    env: { LVNG_TEST_DATABASE_URL: inject('postgres').ownerUrl },
  });
  expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
  expect(stdout).toContain(
    'app.deals leaks:\n  Another customer read it, through app.all_deals, by SQL, GraphQL.\n',
  );
  expect(stdout).toMatch(/bank\.pay, by actions: .*this server calls no other machine/);
  expect(requests).toEqual([]);
  expect(readFileSync(path.join(folder, 'generated/access.md'), 'utf8')).toContain(
    '| member | all    | all    | all    | all    |',
  );
});
