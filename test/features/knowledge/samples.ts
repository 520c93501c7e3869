import { defineSamples } from '../../isolation/define-samples.ts';

export default defineSamples({
  /** A workspace's default base with one text. Its vector and upload are put in, so that no job is left running. */
  async seed({ owner, marker, ids }, { database }) {
    const file = await owner.create('~/api/knowledge/upload', {
      title: marker,
      content: `Sample ${marker}`,
      workspace_id: ids.workspaces,
    });
    await database.query(
      `with upload as (
         insert into lvng_private.knowledge_uploads select customer_id, id, 0, '' from lvng.knowledge_files where id = $1
       )
       insert into lvng.knowledge_vectors
       select customer_id, knowledge_base_id, id, 'none', '1', '' from lvng.knowledge_passages where file_id = $1`,
      [file.id],
    );
    return { ids: { knowledge_bases: file.knowledge_base_id, knowledge_files: file.id } };
  },
  path: ({ ids }) => ({ files: ids.knowledge_files }),
  operations: {
    knowledge_bases_create: {
      takes: 'knowledge:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({
        name: `new-${crypto.randomUUID()}`,
        workspace_id: ids.workspaces,
      }),
    },
    knowledge_bases_delete: { takes: 'knowledge:write', confinedTo: ['workspace'] },
    knowledge_bases_get: { takes: 'knowledge:read', confinedTo: ['workspace'] },
    knowledge_bases_list: { takes: 'knowledge:read', confinedTo: ['workspace'] },
    knowledge_bases_update: {
      takes: 'knowledge:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ description: 'Changed', workspace_id: ids.workspaces }),
    },
    knowledge_files_delete: { takes: 'knowledge:write', confinedTo: ['workspace'] },
    knowledge_files_get: { takes: 'knowledge:read', confinedTo: ['workspace'] },
    knowledge_files_list: { takes: 'knowledge:read', confinedTo: ['workspace'] },
    knowledge_files_upload: {
      takes: 'knowledge:write',
      confinedTo: ['workspace'],
      body: () => ({ name: 'new.md', content: 'New' }),
    },
    knowledge_upload: {
      takes: 'knowledge:write',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ title: 'New', content: 'New', workspace_id: ids.workspaces }),
    },
    knowledge_bases_query: {
      takes: 'knowledge:read',
      confinedTo: ['workspace'],
      body: () => ({ query: 'sample marker' }),
    },
    knowledge_search: {
      takes: 'knowledge:read',
      confinedTo: ['workspace'],
      body: ({ ids }) => ({ query: 'sample marker', workspace_id: ids.workspaces }),
    },
  },
});
