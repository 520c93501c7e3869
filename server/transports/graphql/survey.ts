import {
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  getNullableType,
  GraphQLError,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  isListType,
  Kind,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLSchema,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'grafast/graphql';
import type { Access } from '../../core/operations/access.ts';
import { roomAfter } from './answer-size.ts';
import {
  MAX_ARGUMENT_CHARACTERS,
  MAX_COST,
  MAX_DEPTH,
  MAX_INTROSPECTION_DEPTH,
  MAX_SELECTIONS,
} from './caps.ts';
import { InvalidRequest, overCap } from './errors.ts';
import { checkListArguments, pageOf } from './list-arguments.ts';

type Field = GraphQLField<unknown, unknown>;

/** One operation of a valid document, with its variables as the schema reads them. */
export interface Selected {
  schema: GraphQLSchema;
  operation: OperationDefinitionNode;
  fragments: FragmentDefinitionNode[];
  variables: Record<string, unknown>;
}

export interface RootField {
  field: Field;
  /** Each place that asks for it under this response name. */
  nodes: [FieldNode, ...FieldNode[]];
  args: Record<string, unknown>;
}

export interface Survey {
  /** By response name, in the order of the document. */
  roots: Map<string, RootField>;
  /** What its fields take to read. */
  needs: Set<Access>;
  /** It reads no more rows than this. */
  rows: number;
  /** Its answer may hold a large value many times, which Postgres has sent once. */
  mayMultiply: boolean;
}

/** Where a selection stands. */
interface Place {
  type: GraphQLCompositeType;
  depth: number;
  /** How many times it can appear in the answer. */
  times: number;
  /** In a connection, the length of its lists. */
  pageSize?: number;
}

/** Many rows lead to one of these, but it is only a name. */
const SMALL_TYPE = 'User';

const META_FIELDS = [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef];

function fieldOf(type: GraphQLCompositeType, name: string): Field {
  const own = 'getFields' in type ? type.getFields()[name] : undefined;
  return (own ?? META_FIELDS.find((field) => field.name === name)) as Field;
}

/** Introspection has no pages, so its lists are counted at a nominal length. */
const introspectionLength = (field: Field): number => (field.name === 'types' ? 100 : 3);

class Surveyor implements Survey {
  readonly roots = new Map<string, RootField>();
  readonly needs = new Set<Access>();
  rows = 0;
  mayMultiply = false;
  readonly #selected: Selected;
  #selections = 0;
  #cost = 0;
  #roomForArguments = MAX_ARGUMENT_CHARACTERS;

  constructor(selected: Selected) {
    this.#selected = selected;
  }

  walk({ selections }: SelectionSetNode, place: Place): void {
    const { schema, fragments } = this.#selected;
    for (const node of selections) {
      if (++this.#selections > MAX_SELECTIONS) {
        throw overCap('The number of fields, with fragments expanded,', MAX_SELECTIONS);
      }
      if (this.#isSkipped(node)) continue;
      if (node.kind === Kind.FIELD) {
        this.#visitField(node, place);
        continue;
      }
      const fragment =
        node.kind === Kind.INLINE_FRAGMENT
          ? node
          : fragments.find(({ name }) => name.value === node.name.value);
      const named = fragment?.typeCondition && schema.getType(fragment.typeCondition.name.value);
      const type = (named ?? place.type) as GraphQLCompositeType;
      if (fragment) this.walk(fragment.selectionSet, { ...place, type });
    }
  }

  #isSkipped(node: SelectionNode): boolean {
    if (!node.directives?.length) return false;
    const { variables } = this.#selected;
    return (
      getDirectiveValues(GraphQLSkipDirective, node, variables)?.if === true ||
      getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if === false
    );
  }

  #visitField(node: FieldNode, { type, depth, times, pageSize }: Place): void {
    const field = fieldOf(type, node.name.value);
    const isIntrospection = type.name.startsWith('__');
    const maxDepth = isIntrospection ? MAX_INTROSPECTION_DEPTH : MAX_DEPTH;
    if (depth > maxDepth) throw overCap('The depth of the query', maxDepth);
    this.#cost += times;
    if (this.#cost > MAX_COST) {
      throw overCap('The cost of the query', MAX_COST, 'give nested lists a smaller `first`');
    }

    const args =
      field.args.length > 0 ? getArgumentValues(field, node, this.#selected.variables) : {};
    this.#roomForArguments = roomAfter(args, this.#roomForArguments);
    if (this.#roomForArguments < 0) {
      throw overCap('The number of characters in all arguments', MAX_ARGUMENT_CHARACTERS);
    }
    if (depth === 1) this.#addRoot(node, field, args);
    const { access, isPaged } = field.extensions.lvng ?? {};
    if (access) this.needs.add(access);
    if (node.alias) this.mayMultiply = true;
    if (!node.selectionSet) return;

    const inner = { type: getNamedType(field.type) as GraphQLCompositeType, depth: depth + 1 };
    if (type.name === SMALL_TYPE) this.mayMultiply = true;
    if (isPaged) {
      checkListArguments(args);
      const { first, last } = pageOf(args);
      const size = first ?? last ?? 0;
      this.rows += times * size;
      this.walk(node.selectionSet, { ...inner, times, pageSize: size });
    } else {
      const length = isIntrospection ? introspectionLength(field) : (pageSize ?? 1);
      const isList = isListType(getNullableType(field.type));
      const isOneRow = access && !isList;
      if (isOneRow) this.rows += times;
      if (isOneRow && depth > 1 && inner.type.name !== SMALL_TYPE) this.mayMultiply = true;
      this.walk(node.selectionSet, { ...inner, times: isList ? times * length : times });
    }
  }

  #addRoot(node: FieldNode, field: Field, args: RootField['args']): void {
    const name = (node.alias ?? node.name).value;
    const earlier = this.roots.get(name);
    if (earlier) earlier.nodes.push(node);
    else this.roots.set(name, { field, nodes: [node], args });
  }
}

/** Walks what will run, through its fragments. Throws when that is over a cap. */
export function survey(selected: Selected): Survey {
  const { operation, selectionSet } = selected.operation;
  const type = selected.schema.getRootType(operation);
  if (!type) throw new InvalidRequest([new GraphQLError(`The schema has no ${operation}s`)]);
  const surveyor = new Surveyor(selected);
  try {
    surveyor.walk(selectionSet, { type, depth: 1, times: 1 });
  } catch (error) {
    // A variable with a default passes validation where null is not allowed, and may still be null.
    throw error instanceof GraphQLError ? new InvalidRequest([error]) : error;
  }
  return surveyor;
}
