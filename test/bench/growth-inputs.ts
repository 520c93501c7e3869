// Kinds of input whose size can be chosen. Each sends one, and checks the answer.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { call } from './calls.ts';

export interface Input {
  name: string;
  usual: number;
  /** Sets the scene for that size, and returns the work to measure. */
  prepare: (size: number) => Promise<() => Promise<void>>;
}

const listOf = <Item>(count: number, item: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => item(index));

export function inputsFor(url: string, token: string): Input[] {
  const api = (path: string, body?: object) => call(url, token, path, body);
  const postText = async (path: string, body: string, type: string) => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': type };
    return (await (await fetch(url + path, { method: 'POST', headers, body })).json()).data;
  };
  const newChannel = async () => (await api('/channels', { name: randomUUID() })).channel.id;
  const save = async (definition: object) => {
    const { workflow } = await api('/workflows', { name: randomUUID(), definition });
    return (inputs = {}) => api(`/workflows/${workflow.id}/execute?wait=true`, { inputs });
  };
  const transform = (id: string, fields: object) => ({ id, type: 'transform', config: { fields } });

  return [
    {
      name: 'Records in a JSON body',
      usual: 1000,
      async prepare(size) {
        const run = await save({ nodes: [{ id: 'echo', type: 'end' }] });
        const orders = listOf(size, (id) => ({ id, customer: `Customer ${id}`, paid: true }));
        return async () => assert.deepEqual((await run({ orders })).outputs, { orders });
      },
    },
    {
      name: 'Characters of a message',
      usual: 4000,
      async prepare(size) {
        const message = {
          channel_id: await newChannel(),
          content: 'Grüße. '.repeat(size).slice(0, size),
        };
        return async () => assert.equal((await api('/messages', message)).content, message.content);
      },
    },
    {
      name: 'Nodes, saved and run',
      usual: 50,
      prepare: async (size) => async () => {
        const nodes = listOf(size, (index) => transform(`n${index}`, { sum: `sum + ${index}` }));
        const { outputs } = await (await save({ nodes }))({ sum: 0 });
        assert.equal(outputs.sum, (size * (size - 1)) / 2);
      },
    },
    {
      name: 'Iterations of a loop',
      usual: 100,
      async prepare(size) {
        const config = { when: `iteration < ${size}`, max_iterations: size };
        const run = await save({
          nodes: [
            { id: 'loop', type: 'while_loop', config },
            transform('add', { sum: 'sum + 1' }),
            { id: 'end', type: 'end' },
          ],
          edges: [
            { source: 'loop', target: 'add', branch: 'body' },
            { source: 'add', target: 'loop' },
            { source: 'loop', target: 'end', branch: 'done' },
          ],
        });
        return async () => assert.equal((await run({ sum: 0 })).outputs.sum, size);
      },
    },
    {
      name: 'Markers in a template',
      usual: 200,
      async prepare(size) {
        const run = await save({
          nodes: [transform('write', { text: 'Dear {{name}}. '.repeat(size) })],
        });
        return async () =>
          assert.equal((await run({ name: 'reader' })).outputs.text, 'Dear reader. '.repeat(size));
      },
    },
    {
      name: 'Agents in a YAML import',
      usual: 80,
      async prepare(size) {
        const entries = listOf(
          size,
          (index) => `  - { name: Agent ${index}, system_prompt: Be brief. }`,
        );
        const yaml = ['version: 1', 'agents:', ...entries].join('\n');
        return async () => {
          const path = '/api/v2/config/import?dry_run=true';
          assert.equal((await postText(path, yaml, 'application/yaml')).changes.length, size);
        };
      },
    },
    {
      name: 'Paragraphs of a file',
      usual: 500,
      async prepare(size) {
        const base = `/knowledge-bases/${(await api('/knowledge-bases', { name: randomUUID() })).id}`;
        const paragraphs = listOf(
          size,
          (index) => `Parcel p${index}. ${'It left the depot on time. '.repeat(15)}`,
        );
        const form = new FormData();
        form.set('file', new Blob([paragraphs.join('\n\n')]), 'parcels.txt');
        return async () => {
          let file = await api(`${base}/files`, form);
          while (file.status === 'indexing')
            file = await sleep(25).then(() => api(`${base}/files/${file.id}`));
          assert.equal(file.status, 'ready');
          const [found] = await api(`${base}/query`, { query: `p${size - 1}` });
          assert.ok(found.content.includes(`p${size - 1}.`));
        };
      },
    },
    {
      name: 'Rows of a GraphQL page',
      usual: 10,
      async prepare(size) {
        const id = await newChannel();
        const content = 'A line of a message. '.repeat(100);
        for (let sent = 0; sent < size; sent++) await api('/messages', { channel_id: id, content });
        const query = `{ conversation(id: "${id}") { messages(first: ${size}) { nodes { content } } } }`;
        return async () => {
          const { conversation } = await postText(
            '/graphql',
            JSON.stringify({ query }),
            'application/json',
          );
          assert.deepEqual(
            conversation.messages.nodes,
            listOf(size, () => ({ content })),
          );
        };
      },
    },
  ];
}
