import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { LLMock } from '@copilotkit/aimock';
import { call, tokenFor } from './calls.ts';
import { LVNG_START, percentile, type Stage } from './stage.ts';

const TURNS = Number(process.env.LVNG_BENCH_TURNS ?? 300);
const WARM_UP = 20;
const TURNS_A_SESSION = 10;
const TARGET_MS = 25;
const [QUESTION, ANSWER] = ['Where is my order?', 'Tomorrow it will be with you.'];

/** From sending the request to receiving the answer's first word. The rest is read too. */
async function timeToFirstToken(url: string, token: string, body: object) {
  const sentAt = performance.now();
  const response = await fetch(url, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ ...body, stream: true }),
  });
  let text = '';
  let milliseconds: number | undefined;
  for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
    text += piece;
    if (text.includes('Tomorrow')) milliseconds ??= performance.now() - sentAt;
  }
  assert.ok(milliseconds && /event: done|\[DONE\]/.test(text), text);
  return milliseconds;
}

async function measure(stage: Stage, double: LLMock) {
  const { url } = await stage.start(LVNG_START, { LVNG_OUTBOUND_ALLOW: '127.0.0.1' });
  const token = await tokenFor(randomUUID(), randomUUID());
  const create = (path: string, body: object) => call(url, token, path, body);
  await create('/models', {
    name: 'main',
    provider: 'openai',
    model: 'gpt-4o',
    base_url: double.url,
    api_key: 'none',
  });
  await create('/tools', { name: 'orders.lookup', url: `${double.url}/{{number}}` });
  await create('/agents', {
    name: 'Bench',
    system_prompt: 'Be brief.',
    tools: ['knowledge_search', 'orders.lookup'],
    memory: true,
    guardrails: { input: [{ type: 'pii' }] },
  });
  const { key } = await create('/api-keys', { name: 'Bench', scopes: ['agents:execute'] });

  const times = { Direct: [] as number[], LVNG: [] as number[] };
  for (let turn = -WARM_UP; turn < TURNS; turn++) {
    const direct = await timeToFirstToken(`${double.url}/v1/chat/completions`, 'none', {
      model: 'gpt-4o',
      messages: [{ role: 'user', content: QUESTION }],
    });
    const person = String(Math.floor(turn / TURNS_A_SESSION));
    const ours = await timeToFirstToken(`${url}/api/v2/agents/bench/message`, key, {
      message: QUESTION,
      session_id: person,
      identity: { external_id: person },
    });
    if (turn < 0) continue;
    times.Direct.push(direct);
    times.LVNG.push(ours);
  }
  return times;
}

export async function benchFirstToken(stage: Stage) {
  console.log(`\nDelay before the first token: ${TURNS} streamed turns, each beside a direct call`);
  const double = await LLMock.create({ host: '127.0.0.1', port: 0 });
  double.onMessage(QUESTION, { content: ANSWER });
  const times = await measure(stage, double).finally(() => double.stop());
  const [direct, ours] = Object.entries(times).map(([name, values]) => {
    const [median, p95] = [0.5, 0.95].map((share) => percentile(values, share));
    console.log(`  ${name.padEnd(7)} median ${median.toFixed(1)} ms, p95 ${p95.toFixed(1)} ms`);
    return median;
  });
  console.log(`  We add ${(ours - direct).toFixed(1)} ms; the target is under ${TARGET_MS}`);
  return ours - direct < TARGET_MS;
}
