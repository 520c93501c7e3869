// GraphQL's relations, which reach one table's rows from another's, and from those of a shared table.
import { getNamedType, isObjectType, isRequiredArgument } from 'graphql';
import type { Trial } from '../judge.ts';
import type { Scene } from '../scene.ts';
import type { Graphql } from '../ways/graphql.ts';
import { reasonOf } from '../ways/http.ts';

export async function tryRelations(scene: Scene, graphql: Graphql): Promise<void> {
  const { judge, victim, intruder, served } = scene;
  for (const { ofApp } of Object.values(served.registry.graphql.tables)) {
    const [list, type] = [
      graphql.rootField(ofApp?.list ?? ''),
      graphql.schema.getType(ofApp?.type ?? ''),
    ];
    if (!list || !isObjectType(type)) continue;
    for (const { name, args, type: declared } of Object.values(type.getFields())) {
      const related = getNamedType(declared);
      if (!isObjectType(related) || args.some(isRequiredArgument)) continue;
      const selection = ` { nodes { ${name}${graphql.selectionOf(related)} } }`;
      const trial: Trial = {
        way: 'GraphQL',
        through: `${type.name}.${name}`,
        call: graphql.call(list, () => ({ first: 10 }), selection),
      };
      const answer = await judge.control(trial, victim.owner, {});
      if (!answer.isSuccess) judge.uncontrolled(trial, reasonOf(answer));
      await judge.intrude(trial, intruder.owner, {});
    }
  }
}
