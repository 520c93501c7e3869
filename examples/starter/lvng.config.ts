import { defineApp, defineOperation, defineResource, refuse, sql, z } from 'lvng-server';

const close = defineOperation({
  name: 'projects_close',
  summary: 'Close a project',
  method: 'POST',
  path: '/api/app/projects/:id/close',
  access: { scope: 'projects:write' },
  output: z.object({ code: z.string() }),
  async handler({ db, params }) {
    // Postgres limits this statement to the caller's customer.
    const [project] = await db.query<{ code: string }>(
      sql`update app.projects set open = false where id = ${params.id} returning code`,
    );
    if (!project) throw refuse(404, 'Project not found');
    return project;
  },
});

export default defineApp({
  resources: [defineResource('projects', { search: ['code', 'name'] })],
  operations: [close],
});
