import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageRoot } from '../../../server/core/package.ts';
import { atOnce } from '../../support/client.ts';
import { listenForTest } from '../../support/listener.ts';
import { newKey, newOwner, newTeam } from '../../support/people.ts';
import { runLvng, scratchFolder } from '../../support/process.ts';
import { newReceiver } from '../../support/receiver.ts';
import { serverForFile } from '../../support/server.ts';

const server = await serverForFile();

const everything = (url: string) => `version: 1
workspaces:
  - { slug: shop, name: Café }
models:
  - { name: Local, provider: OpenAI, model: m, base_url: '${url}/v1', api_key: sk-model-secret, is_default: true }
tools:
  - name: orders.lookup
    url: ${url}/orders/{{number}}
    headers: { x-key: tool-header-secret, x-named: '{{secrets.SHOP}}' }
    auth: { type: bearer, token: tool-token-secret }
mcp_servers:
  - name: Docs
    config: { url: '${url}/mcp', headers: { authorization: mcp-header-secret } }
knowledge_bases:
  - { name: Manuals, workspace: shop }
policies:
  - { action: email.*, decision: BLOCK }
  - { action: email.*, decision: allow }
agents:
  - name: Router
    can_spawn: [worker]
    tools: [orders.lookup]
    memory: null
    system_prompt: |
      Say “grüezi”.
      Be brief.
  - { slug: worker, name: Worker, workspace: shop, model: Local, knowledge_bases: [Manuals] }
  - { name: Remote, remote_url: '${url}/agent', remote_headers: { x-key: remote-header-secret } }
workflows:
  - name: Nightly
    definition:
      nodes:
        - &step { id: one, type: transform, config: { fields: { n: '1' } } }
        - { <<: *step, id: two }
    schedules:
      - { cron_expression: 0  3 * * *, timezone: europe/berlin }
      - { cron_expression: 0 4 * * *, inputs: { day: 2027-01-31 } }
  - { name: Unfinished, draft: true, definition: { nodes: [] } }
`;

const apply = (caller, yaml, query = '') => caller.create(`/config/import${query}`, yaml);
const exported = async (caller) => (await caller.get('/config/export')).text;
const refusing = () => listenForTest((_request, response) => response.writeHead(401).end());

const giveSecret = (owner) =>
  owner.create(`/workspaces/${owner.workspaceId}/secrets`, { name: 'SHOP', value: 'named-secret' });

async function configured() {
  const owner = await newOwner(server);
  await giveSecret(owner);
  const yaml = everything((await refusing()).url);
  return { owner, yaml, outcome: await apply(owner, yaml) };
}

test('an import makes everything, and neither a second one nor its export changes anything', async () => {
  const { owner, yaml, outcome } = await configured();
  expect(outcome).toMatchObject({ unchanged: 0, warnings: [], dry_run: false });
  expect(outcome.changes.map(({ action }) => action)).toEqual(Array(14).fill('create'));
  expect(await owner.read('/agents/router')).toMatchObject({
    system_prompt: 'Say “grüezi”.\nBe brief.\n',
  });

  const traces = async () => [
    await owner.read('/audit-log?limit=100'),
    await owner.read('/workflows'),
    await owner.read('/agents'),
  ];
  const before = await traces();
  expect(await apply(owner, yaml)).toMatchObject({ changes: [], unchanged: 14 });
  expect(await apply(owner, await exported(owner))).toMatchObject({ changes: [], warnings: [] });
  expect(await traces()).toEqual(before);
});

test('an export has no secret and no id, and gives another customer the same but for the secrets', async () => {
  const { owner } = await configured();
  const [{ id }] = await owner.read('/models');
  await owner.ok('PATCH', '/agents/router', { model: id });
  const { text, headers } = await owner.get('/config/export');
  expect(headers.get('content-type')).toContain('yaml');
  expect(text).not.toMatch(/-secret|[\da-f]{8}-[\da-f]{4}/);

  const other = await newOwner(server);
  await giveSecret(other);
  const { warnings } = await apply(other, text);
  expect(warnings.map((warning) => /^Line \d+: (\S+) has no stored/.exec(warning)[1])).toEqual([
    'headers.x-key',
    'auth.token',
    'config.headers.authorization',
    'remote_headers.x-key',
  ]);
  const [theirs, ours] = [parse(await exported(other)), parse(text)];
  delete ours.tools[0].headers['x-key'];
  [ours.tools[0].auth, ours.mcp_servers[0].config.headers, ours.agents[0].remote_headers] = [
    null,
    {},
    null,
  ];
  expect(theirs).toEqual(ours);
  expect((await apply(other, text)).changes).toEqual([]);
});

test('a dry run says what the import then does, and saves nothing', async () => {
  const { owner, yaml } = await configured();
  const edited = yaml
    .replace('Be brief', 'Be kind')
    .replace('0 4 * * *', '0 5 * * *')
    .replace('sk-model-secret', 'sk-new')
    .replace('draft: true', 'draft: false')
    .replace('- name: Nightly', '- name: Nightly\n    description: New');
  const before = await exported(owner);
  const dry = await apply(owner, edited, '?dry_run=TRUE');
  expect(dry.changes).toEqual([
    { action: 'update', kind: 'models', name: 'Local', fields: ['credentials'] },
    { action: 'update', kind: 'agents', name: 'Router', fields: ['system_prompt'] },
    { action: 'update', kind: 'workflows', name: 'Nightly', fields: ['description'] },
    { action: 'create', kind: 'schedules', name: 'Nightly: 0 5 * * * UTC', fields: [] },
    { action: 'delete', kind: 'schedules', name: 'Nightly: 0 4 * * * UTC', fields: [] },
    { action: 'update', kind: 'workflows', name: 'Unfinished', fields: ['draft'] },
  ]);
  expect(await exported(owner)).toBe(before);
  expect(await apply(owner, edited)).toEqual({ ...dry, dry_run: false });
  expect(
    (await owner.read('/workflows')).find(({ name }) => name === 'Nightly').latest_revision,
  ).toBe(1);
});

test('`***` keeps a credential, but never for another origin', async () => {
  const owner = await newOwner(server);
  const [first, second] = [await newReceiver(), await newReceiver()];
  await owner.create('/tools', {
    name: 'ping',
    url: `${first.url}/a`,
    headers: { 'x-key': 'kept' },
  });
  const yaml = await exported(owner);
  await apply(owner, yaml.replace('/a\n', '/b\n'));
  await owner.create('/actions/run', { action: 'ping', args: {} });
  expect(first.requests).toMatchObject([{ url: '/b', headers: { 'x-key': 'kept' } }]);
  expect(
    (await owner.post('/config/import', yaml.replace(first.url, second.url))).body.message,
  ).toMatch(/line \d+: tools.0.headers must be sent again/);
});

test.each([
  ['agents:\n  - name: A\n   model: b', /line 3/],
  ['agents: []\nagents: []', /line 2: Map keys must be unique/],
  ['agents: []\n---\ntools: []', /line 2/],
  ['- a', /must be a JSON object/],
  ['version: 2', /line 1: version must be 1/],
  ['agents: []\nagentz: []', /line 2: agentz is not a known field/],
  ['agents:\n  - name: A\n    promt: x', /line 3: agents.0.promt is not one of: slug/],
  [
    'agents:\n  - name: A\n  - name: B\n    max_steps: many',
    /line 4: agents.1.max_steps must be a number/,
  ],
  [
    'agents:\n  - name: A\n  - name: B\n    workspace: nowhere',
    /line 4: agents.1.workspace must be the slug/,
  ],
  [
    'agents:\n  - name: A\n    metadata: {id: 1234567890123456789}',
    /line 3: This number would be rounded/,
  ],
  ['agents:\n  - name: A\n  - name: "a\\0b"', /line 3: agents.1.name must not contain U\+0000/],
  ['agents:\n  - name: A\n    remote_headers: {a: ***}', /line 3: An alias must name/],
  ['agents: &a\n  - metadata: *a', /line 2: An alias/],
  ['agents: [{name: A}]\nknowledge_bases:\n  - name: K\n  - name: k', /line 4: knowledge_bases.1/],
  ['tools:\n  - name: t\n    url: http://10.0.0.1/', /line 3: tools.0.url .*LVNG_OUTBOUND_ALLOW/],
  [
    'agents: [{name: A}]\nworkflows:\n  - name: W\n    definition:\n      nodes:\n        - id: a\n          type: wait',
    /line 6: workflows.0.definition.nodes.0.config .*seconds or until/,
  ],
  [
    'agents: [{name: A}]\nworkflows:\n  - name: W\n    definition: {nodes: []}\n    schedules:\n      - cron_expression: soon',
    /line 6: workflows.0.schedules.0.cron_expression/,
  ],
  [`a: ${'['.repeat(100_000)}`, /nested too deeply|line 1/],
  [
    [
      'a0: &a0 [x]',
      ...Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`),
    ].join('\n'),
    /too many aliases/,
  ],
  [' \n', /must not be empty/],
])('bad file %# is refused, naming its line, and nothing is saved', async (yaml, message) => {
  const owner = await newOwner(server);
  const before = await exported(owner);
  expect(await owner.post('/config/import', yaml)).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(message) },
  });
  expect(await exported(owner)).toBe(before);
});

test('a byte-order mark, UTF-16, Windows-1252, CRLF and a JSON wrapper give the same result', async () => {
  const { owner, yaml } = await configured();
  const utf16 = Buffer.from(`\uFEFF${yaml}`, 'utf16le');
  for (const body of [
    `\uFEFF${yaml}`,
    yaml.replaceAll('\n', '\r\n'),
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from(yaml.replace('“', '\x93').replace('”', '\x94'), 'latin1'),
    { yaml },
    parse(yaml, { merge: true }),
  ]) {
    expect(await apply(owner, body)).toMatchObject({ changes: [], unchanged: 14 });
  }
});

test('imports that race make each entry once, and it takes an admin', async () => {
  const { owner, member } = await newTeam(server);
  await atOnce(3, () => apply(owner, 'policies: [{action: "*", decision: block}]'));
  expect(await owner.read('/action-policies')).toHaveLength(1);
  for (const caller of [
    member,
    await newKey(owner),
    await newKey(owner, { scopes: ['admin'], workspace_id: owner.workspaceId }),
  ]) {
    expect([
      (await caller.get('/config/export')).status,
      (await caller.post('/config/import', 'agents: []')).status,
    ]).toEqual([403, 403]);
  }
});

test("the command line applies the manual's example, and exports it", async () => {
  const owner = await newOwner(server);
  const cwd = scratchFolder();
  const manual = fs.readFileSync(path.join(packageRoot, 'docs/configuration-as-code.md'), 'utf8');
  fs.writeFileSync(path.join(cwd, 'in.yaml'), /```yaml\n(.*?)```/s.exec(manual)[1], 'utf16le');
  const env = {
    LVNG_API_URL: server.url,
    LVNG_API_KEY: (await newKey(owner, { scopes: ['admin'] })).secret,
  };
  const config = (line: string, input?: string) =>
    runLvng(['config', ...line.split(' ')], { cwd, env, input });

  expect((await config('apply in.yaml --dry-run')).stdout).toMatch(
    /^\+ models: local\n[^!]*4 would change, 0 unchanged.\n$/,
  );
  expect(JSON.parse((await config('apply in.yaml --json')).stdout).changes).toHaveLength(4);
  const { stdout } = await config('export');
  expect((await config('apply -', stdout)).stdout).toBe('0 changed, 5 unchanged.\n');
  expect(await config('apply -', 'agents: 1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('line 1'),
  });
});
