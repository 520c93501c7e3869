import type { Client } from '../support/client.ts';
import type { TestServer } from '../support/server.ts';

/** A workspace's default base with one text. Its vector and upload are put in, so that no job is left running. */
export async function buildKnowledge(
  server: TestServer,
  owner: Client,
  workspace_id: string,
  marker: string,
) {
  const file = await owner.create('~/api/knowledge/upload', {
    title: marker,
    content: `Sample ${marker}`,
    workspace_id,
  });
  await server.database.query(
    `with upload as (
       insert into lvng_private.knowledge_uploads select customer_id, id, 0, '' from lvng.knowledge_files where id = $1
     )
     insert into lvng.knowledge_vectors
     select customer_id, knowledge_base_id, id, 'none', '1', '' from lvng.knowledge_passages where file_id = $1`,
    [file.id],
  );
  return { knowledge_bases: file.knowledge_base_id, knowledge_files: file.id };
}
