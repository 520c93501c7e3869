import { graphql, type ResultOf } from '../../data/graphql.ts';

export const AGENT = graphql(`
  query Agent($id: UUID!) {
    agent(id: $id) {
      id
      workspaceId
      name
      slug
      description
      status
      systemPrompt
      model
      tools
      confirmBefore
      knowledgeBases
      mcpServers
      canSpawn
      memory
      temperature
      maxSteps
      maxContextSize
      guardrails
    }
  }
`);

export type Agent = NonNullable<ResultOf<typeof AGENT>['agent']>;
