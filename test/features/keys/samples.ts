import { defineSamples } from '../../isolation/define-samples.ts';
import { bearer, newKey } from '../../support/people.ts';

export default defineSamples({
  needs: ['agents'],
  async seed({ owner, marker, ids }) {
    const key = await newKey(owner, { name: marker, workspace_id: ids.workspaces });
    await key.read('/me');
    // Reading a key saves its counted use.
    await owner.read(`/api-keys/${key.id}`);
    return { ids: { api_keys: key.id } };
  },
  operations: {
    api_keys_create: {
      takes: 'session',
      body: ({ ids }) => ({
        name: 'New',
        workspace_id: ids.workspaces,
        allowed_agent_ids: [ids.agents],
      }),
    },
    api_keys_get: { takes: 'session' },
    api_keys_list: { takes: 'session' },
    api_keys_revoke: { takes: 'session' },
    api_keys_rotate: { takes: 'session' },
    api_keys_update: {
      takes: 'session',
      body: ({ ids }) => ({ name: 'Changed', workspace_id: ids.workspaces }),
    },
    api_keys_usage: { takes: 'session' },
    auth_signed_url: { takes: 'no scope', body: () => ({ path: '/api/v2/me' }) },
    auth_token: {
      takes: 'no scope',
      callRightfully: async ({ owner }) => (await newKey(owner)).post('/auth/token'),
    },
    auth_verify: { takes: 'no scope' },
    devices_create: { takes: 'session', body: () => ({ name: 'New' }) },
    devices_heartbeat: {
      takes: 'no scope',
      async callRightfully({ owner }) {
        const { token } = await owner.create('/devices', { name: 'New' });
        return bearer(owner, token)
          .with({ 'x-device-fingerprint': 'one' })
          .post('/devices/heartbeat');
      },
    },
  },
});
