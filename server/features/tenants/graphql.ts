import type { Module } from '../../core/modules/module.ts';

export const graphql: Module['graphql'] = {
  tables: {
    customers: { access: { scope: 'any' } },
    users: { access: { scope: 'any' }, hide: ['removed_at'], order: 'DISPLAY_NAME_ASC' },
    memberships: { access: { scope: 'members:read' }, hide: ['kind'], order: 'JOINED_AT_ASC' },
    invitations: {
      access: { scope: 'members:read', adminsOnly: true },
      hide: ['invitations_created_by_fkey'],
      userColumn: 'created_by',
    },
    workspaces: { access: { scope: 'workspaces:read', inWorkspace: true } },
    audit_entries: { access: { scope: 'admin' } },
  },
  queries: { me: 'me_get' },
  mutations: {
    updateMe: { operation: 'me_update', wrap: 'patch', dataAs: 'me' },
    createWorkspace: { operation: 'workspaces_create', wrap: 'workspace', returns: 'workspaces' },
    updateWorkspace: { operation: 'workspaces_update', wrap: 'patch', returns: 'workspaces' },
    deleteWorkspace: { operation: 'workspaces_delete', removes: 'workspaces' },
    updateMembership: { operation: 'members_update', wrap: 'patch', returns: 'memberships' },
    deleteMembership: { operation: 'members_remove', removes: 'memberships' },
    createInvitation: {
      operation: 'invitations_create',
      wrap: 'invitation',
      returns: 'invitations',
      shows: ['token', 'invite_link'],
    },
    deleteInvitation: { operation: 'invitations_delete', removes: 'invitations' },
  },
};
