import { expect, test } from 'vitest';
import { newWriter } from '../features/knowledge/corpus.ts';
import { newLibrary, sendFile } from '../features/knowledge/scene.ts';
import { createDatabase } from '../support/database.ts';
import { eventually } from '../support/process.ts';
import { serverForTest } from '../support/server.ts';

test('indexing goes on after a restart, and stores each passage once', async ({
  onTestFinished,
}) => {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  const first = await serverForTest({}, database);
  const { owner, base, path } = await newLibrary(first);
  const passages = Array.from({ length: 6000 }, newWriter(1).passage);
  const { id } = (await sendFile(owner, base.id, 'long.txt', passages.join('\n\n'))).body.data;
  const stored = () =>
    database.query('select content from lvng.knowledge_passages order by number');
  await eventually(async () => expect((await owner.read(path)).passage_count).toBeGreaterThan(0));
  await first.stop();
  expect((await stored()).length).toBeLessThan(passages.length);

  const second = owner.on(await serverForTest({}, database));
  await eventually(async () =>
    expect((await second.read(`${path}/files/${id}`)).status).toBe('ready'),
  );
  expect((await stored()).map(({ content }) => content)).toEqual(passages);
});
