// The same three steps on DBOS, behind Express, with no authentication, tenants, quota or event log.
import type { AddressInfo } from 'node:net';
import { DBOS } from '@dbos-inc/dbos-sdk';
import express from 'express';

const threeSteps = DBOS.registerWorkflow(
  async (inputs: { n: number }) => {
    const added = await DBOS.runStep(async () => ({ n: inputs.n + 1 }), { name: 'add' });
    const doubled = await DBOS.runStep(async () => ({ n: added.n * 2 }), { name: 'double' });
    return DBOS.runStep(async () => ({ n: doubled.n - 3 }), { name: 'subtract' });
  },
  { name: 'threeSteps' },
);

DBOS.setConfig({ name: 'bench', systemDatabaseUrl: process.env.DATABASE_URL });
await DBOS.launch();

const app = express().disable('etag').use(express.json());
app.post('/execute', async (request, response) => {
  const { workflowID } = await DBOS.startWorkflow(threeSteps)(request.body.inputs);
  response.status(201).json({ id: workflowID });
});

const server = app.listen(0, '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
