import { defineSamples } from '../../isolation/define-samples.ts';
import { newUser } from '../../support/people.ts';

export default defineSamples({
  async seed({ owner, marker }) {
    await owner.ok('PATCH', '/me', { display_name: marker });
    const invitation = await owner.create('/invitations', { email: `${marker}@example.com` });
    const [auditEntry] = await owner.read('/audit-log');
    return { ids: { invitations: invitation.id, audit_entries: auditEntry.id }, invitation };
  },
  path: ({ ids }) => ({ members: ids.users }),
  operations: {
    me_get: { takes: 'any read', confinedTo: ['workspace', 'agent'] },
    me_update: {
      takes: 'write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ display_name: 'Changed', default_customer_id: ids.customers }),
    },
    workspaces_create: { takes: 'workspaces:write', body: () => ({ name: 'New' }) },
    workspaces_delete: { takes: 'admin', needsWholeTenant: true },
    workspaces_get: { takes: 'workspaces:read', confinedTo: ['workspace'] },
    workspaces_list: { takes: 'workspaces:read', confinedTo: ['workspace'] },
    workspaces_update: { takes: 'admin', body: () => ({ name: 'Changed' }) },
    members_list: { takes: 'members:read', confinedTo: ['agent'] },
    members_remove: { takes: 'admin', needsWholeTenant: true },
    members_update: { takes: 'admin', body: () => ({ role: 'admin' }) },
    invitations_accept: {
      takes: 'session',
      async callRightfully({ owner, invitation }) {
        const invited = await newUser(owner, { email: invitation.email });
        return invited.post(`/invitations/${invitation.token}/accept`);
      },
    },
    invitations_create: { takes: 'admin' },
    invitations_delete: { takes: 'admin' },
    invitations_list: { takes: 'members:read', adminsOnly: true },
    audit_log_list: { takes: 'admin' },
    rate_limits_get: { takes: 'any read', confinedTo: ['workspace', 'agent'] },
  },
});
