import { expect, test } from 'vitest';
import { atOnce } from '../../support/client.ts';
import { addModel, modelDoubleForTest } from '../../support/models.ts';
import { newKey, newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';
import { serverForFile } from '../../support/server.ts';
import { addText, newLibrary, titlesFound } from './scene.ts';

const server = await serverForFile();
const reader = await newOwner(server);
for (const [title, content] of Object.entries({
  Refunds: 'Refunds are paid within five working days after the returned parcel arrives.',
  Shipping: 'We are shipping parcels on working days. The code of the depot is XK-4471.',
  French:
    'Les élèves sont remboursés après une décision de la société, dans un délai de huit jours.',
  German: 'Die Rechnungen werden am Ende des Monats an die Straße der Kundin geschickt.',
  Spanish: 'Las canciones de los niños se guardan en la biblioteca.',
  Russian: 'Возвраты оформляются в течение пяти рабочих дней.',
  Greek: 'Οι επιστροφές γίνονται μέσα σε πέντε ημέρες.',
  Arabic: 'يتم اِسْتِرْداد المبلغ خلال خمسة أيام',
  Hindi: 'धनवापसी पाँच दिनों में होती है।',
  Chinese: '我们的退款政策是三十天内全额退款。猫不能上飞机。',
  Japanese: '東京オフィスの営業時間は九時から五時までです。',
  Korean: '환불은 영업일 기준 오일 이내에 처리됩니다.',
  Thai: 'การคืนเงินใช้เวลาห้าวันทำการ',
})) {
  await addText(reader, title, content);
}

test.for([
  ['How long does it take until I get my refund?', 'Refunds'],
  ['when do you ship a parcel', 'Shipping'],
  ['xk-4471', 'Shipping'],
  ['ＸＫ４４７１ ４４７１', 'Shipping'],
  ['ELEVE', 'French'],
  ['rembourser', 'French'],
  ['socie\u0301te\u0301', 'French'],
  ['Wann kommt meine Rechnung?', 'German'],
  ['strasse', 'German'],
  ['niño', 'Spanish'],
  ['ВОЗВРАТ', 'Russian'],
  ['επιστροφη', 'Greek'],
  ['استرداد', 'Arabic'],
  ['धनवापसी कब होगी', 'Hindi'],
  ['你们的退款政策是什么？', 'Chinese'],
  ['我可以带猫吗', 'Chinese'],
  ['営業時間を教えてください', 'Japanese'],
  ['환불 규정', 'Korean'],
  ['คืนเงิน', 'Thai'],
  ['korean', 'Korean'],
])('"%s" finds %s first', async ([query, title]) => {
  expect((await titlesFound(reader, query))[0]).toBe(title);
});

test.for(['zeppelin', 'what is the', "'); & | ! <-> :* \\", '🙂', '今天的天气'])(
  '"%s" finds nothing',
  async (query) => {
    expect(await titlesFound(reader, query)).toEqual([]);
  },
);

test('results are in order of their scores, up to the limit', async () => {
  const search = (fields: object) =>
    reader.post('~/api/knowledge/search', { query: 'returned parcel', ...fields });
  const [best, next] = (await search({ limit: 1000 })).body.data;
  expect([best.title, next.title]).toEqual(['Refunds', 'Shipping']);
  expect(1 > best.score && best.score > next.score && next.score > 0).toBe(true);
  expect((await search({ limit: 1 })).body.data).toEqual([best]);
  for (const fields of [{ limit: 0 }, { query: ' ' }])
    expect((await search(fields)).status).toBe(400);
});

test('each workspace has one default base, however many uploads race', async () => {
  const owner = await newOwner(server);
  expect(await titlesFound(owner, 'tea')).toEqual([]);
  const workspace = await owner.create('/workspaces', { name: 'Lab' });
  const confined = await newKey(owner, { workspace_id: workspace.id });
  await atOnce(6, (index) =>
    index % 2 ? addText(owner, 'Main', 'tea') : addText(confined, 'Lab', 'tea'),
  );

  const bases = await owner.read('/knowledge-bases');
  expect(bases).toMatchObject([
    { name: 'Default', is_default: true, file_count: 3 },
    { name: 'Default (lab)', is_default: true, file_count: 3 },
  ]);
  expect(await titlesFound(confined, 'tea')).toEqual(['Lab', 'Lab', 'Lab']);
  expect(await titlesFound(owner, 'tea')).toEqual(['Main', 'Main', 'Main']);
  expect(
    (await confined.post(`/knowledge-bases/${bases[0].id}/query`, { query: 'tea' })).status,
  ).toBe(404);
  expect(
    (
      await confined.post('~/api/knowledge/search', {
        query: 'tea',
        workspace_id: owner.workspaceId,
      })
    ).status,
  ).toBe(404);
  expect((await owner.post('/knowledge-bases', { name: 'default' })).status).toBe(409);
});

test('the action searches the default base, or those that it names', async () => {
  const { owner, base, add } = await newLibrary(server);
  await add('green.md', 'Green tea');
  await addText(owner, 'Black', 'Black tea');
  const run = (caller, args = {}) =>
    caller.post('/actions/run', {
      action: 'knowledge.search',
      args: { query: 'green tea', ...args },
    });
  const titles = async (args) =>
    (await run(owner, args)).body.data.result.results.map(({ title }) => title);

  expect(await titles({})).toEqual(['Black']);
  expect(await titles({ knowledge_bases: ['handbook', base.id, 'Default'] })).toEqual([
    'green.md',
    'Black',
  ]);
  expect((await run(reader, { knowledge_bases: [base.id] })).status).toBe(404);
  expect((await run(await newKey(owner, { scopes: ['execute'] }))).body.code).toBe(
    'INSUFFICIENT_SCOPE',
  );
});

async function doubleThatKnowsAnimals() {
  const double = await modelDoubleForTest();
  double.onEmbedding(/dog|puppy/i, { embedding: [3, 0.1, -1] });
  double.onEmbedding(/./, { embedding: [-1, 3, 0.5] });
  return double;
}
const EMBEDDER = { kind: 'embedding', model: 'text-embedding-3-small' };

test('with an embedding model, meaning is found too, also in what was there before it', async () => {
  const { owner, path, add, search } = await newLibrary(server);
  await add('pets.md', 'Dogs are welcome in the office.');
  expect(await search('puppy')).toEqual([]);

  await addModel(owner, await doubleThatKnowsAnimals(), EMBEDDER);
  expect((await add('cars.md', 'The office has parking.')).embedded_with).toBe(
    'openai text-embedding-3-small',
  );
  await eventually(async () =>
    expect((await owner.read(`${path}/files`))[1].embedded_with).toBeTruthy(),
  );
  expect(await search('puppy')).toMatchObject([{ title: 'pets.md' }]);
  expect(await search('puppy office')).toMatchObject([{ title: 'pets.md' }, { title: 'cars.md' }]);

  await addText(owner, 'Walks', 'Dogs are walked at noon.');
  expect(await titlesFound(owner, 'puppy')).toEqual(['Walks']);
  expect(await owner.read('/usage?group_by=model')).toMatchObject([{ model: 'main', requests: 6 }]);
});

test('when the embedding model fails, words are still found, and files catch up once it is mended', async () => {
  const { owner, path, add, search } = await newLibrary(server);
  const broken = await modelDoubleForTest();
  broken.onEmbedding(/./, { error: { message: 'No such model' }, status: 404 });
  const model = await addModel(owner, broken, EMBEDDER);
  const file = await add('pets.md', 'Dogs are welcome.');
  expect(file).toMatchObject({
    status: 'ready',
    embedded_with: null,
    embedding_error: expect.stringContaining('No such model'),
  });
  expect(await search('dog')).toHaveLength(1);

  await owner.ok('PATCH', `/models/${model.id}`, {
    base_url: (await doubleThatKnowsAnimals()).url,
    api_key: null,
  });
  await eventually(async () =>
    expect((await owner.read(`${path}/files/${file.id}`)).embedding_error).toBeNull(),
  );
  expect(await search('puppy')).toHaveLength(1);
});

test('where a name does not say which model it is, another address embeds the files anew', async () => {
  const { owner, add, search } = await newLibrary(server);
  const before = await modelDoubleForTest();
  before.onEmbedding(/./, { embedding: [1, 2, 3, 4, 5] });
  const model = await addModel(owner, before, { ...EMBEDDER, provider: 'openai_compatible' });
  await add('pets.md', 'Dogs are welcome.');
  const { url: base_url } = await doubleThatKnowsAnimals();
  await owner.ok('PATCH', `/models/${model.id}`, { base_url, api_key: null });
  await eventually(async () => expect(await search('puppy')).toHaveLength(1));
});
