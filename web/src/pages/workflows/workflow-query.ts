import { graphql, type ResultOf } from '../../data/graphql.ts';

export const WORKFLOW = graphql(`
  query Workflow($id: UUID!) {
    workflow(id: $id) {
      id
      workspaceId
      name
      description
      status
      revision
      latestRevision
      definition
      revisions(first: 1, orderBy: [NUMBER_DESC]) {
        nodes {
          definition
        }
      }
    }
  }
`);

export type Workflow = NonNullable<ResultOf<typeof WORKFLOW>['workflow']>;
