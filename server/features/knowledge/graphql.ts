import type { Module } from '../../core/modules/module.ts';
import type { Access } from '../../core/operations/access.ts';

const knowledge: Access = { scope: 'knowledge:read', inWorkspace: true };

export const graphql: Module['graphql'] = {
  tables: {
    knowledge_bases: { access: knowledge, hide: ['languages'] },
    knowledge_files: { access: knowledge, hide: ['language', 'has_job', 'attempts'] },
    knowledge_passages: { access: knowledge, isHidden: true },
    knowledge_vectors: { access: knowledge, isHidden: true },
  },
  mutations: {
    createKnowledgeBase: {
      operation: 'knowledge_bases_create',
      wrap: 'knowledgeBase',
      returns: 'knowledge_bases',
    },
    updateKnowledgeBase: {
      operation: 'knowledge_bases_update',
      wrap: 'patch',
      returns: 'knowledge_bases',
    },
    deleteKnowledgeBase: { operation: 'knowledge_bases_delete', removes: 'knowledge_bases' },
    uploadKnowledge: { operation: 'knowledge_upload', returns: 'knowledge_files' },
    deleteKnowledgeFile: {
      operation: 'knowledge_files_delete',
      rename: { id: 'knowledgeBaseId', fileId: 'id' },
      removes: 'knowledge_files',
    },
    searchKnowledge: { operation: 'knowledge_search', dataAs: 'knowledgeResults' },
    searchKnowledgeBase: { operation: 'knowledge_bases_query', dataAs: 'knowledgeResults' },
  },
};
