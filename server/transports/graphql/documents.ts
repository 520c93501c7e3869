import { LRUCache } from 'lru-cache';
import {
  GraphQLError,
  Lexer,
  parse,
  Source,
  TokenKind,
  validate,
  visit,
  type DocumentNode,
  type GraphQLSchema,
  type Token,
} from 'grafast/graphql';
import { MAX_JSON_DEPTH, parseJson, requireStorable } from '../../core/json.ts';
import {
  MAX_DOCUMENT_CHARACTERS,
  MAX_NAMESAKES_WITH_ARGUMENTS,
  MAX_SELECTIONS,
  MAX_TOKENS,
} from './caps.ts';
import { InvalidRequest, overCap } from './errors.ts';

export const CACHED_DOCUMENTS = 200;
const CACHED_CHARACTERS = 500_000;
const MAX_REPORTED_ERRORS = 20;

const NESTING: Partial<Record<TokenKind, number>> = {
  [TokenKind.BRACE_L]: 1,
  [TokenKind.BRACKET_L]: 1,
  [TokenKind.BRACE_R]: -1,
  [TokenKind.BRACKET_R]: -1,
};

/** A literal is held to the rules of a JSON body. */
function checkLiteral({ kind, value, line }: Token): void {
  const place = `The value on line ${line}`;
  if (kind === TokenKind.INT || kind === TokenKind.FLOAT) parseJson(`{"${place}":${value}}`);
  if (kind === TokenKind.STRING || kind === TokenKind.BLOCK_STRING) {
    requireStorable({ [place]: value });
  }
}

/** Before the parser, which recurses. */
function checkTokens(source: Source): void {
  const lexer = new Lexer(source);
  let depth = 0;
  for (let count = 1; lexer.advance().kind !== TokenKind.EOF; count++) {
    depth += NESTING[lexer.token.kind] ?? 0;
    if (count > MAX_TOKENS) throw overCap('The number of tokens', MAX_TOKENS, 'use variables');
    if (depth > MAX_JSON_DEPTH) throw overCap("The document's nesting depth", MAX_JSON_DEPTH);
    checkLiteral(lexer.token);
  }
}

/** Before validation, whose time grows with the square of these. */
function checkSelections(document: DocumentNode): void {
  let selections = 0;
  const namesakes = new Map<string, number>();
  visit(document, {
    SelectionSet(node) {
      selections += node.selections.length;
      if (selections > MAX_SELECTIONS) throw overCap('The number of fields', MAX_SELECTIONS);
    },
    Field(node) {
      if (!node.arguments?.length) return;
      const name = (node.alias ?? node.name).value;
      const count = (namesakes.get(name) ?? 0) + 1;
      namesakes.set(name, count);
      if (count > MAX_NAMESAKES_WITH_ARGUMENTS) {
        const what = 'The number of fields with arguments and the same name';
        throw overCap(what, MAX_NAMESAKES_WITH_ARGUMENTS, 'use aliases');
      }
    },
  });
}

function read(schema: GraphQLSchema, text: string): DocumentNode {
  if (text.length > MAX_DOCUMENT_CHARACTERS) {
    throw overCap('The number of characters', MAX_DOCUMENT_CHARACTERS, 'use variables');
  }
  let document: DocumentNode;
  try {
    const source = new Source(text);
    checkTokens(source);
    document = parse(source);
  } catch (error) {
    throw error instanceof GraphQLError ? new InvalidRequest([error]) : error;
  }
  checkSelections(document);
  const errors = validate(schema, document, undefined, { maxErrors: MAX_REPORTED_ERRORS });
  if (errors.length > 0) throw new InvalidRequest(errors);
  return document;
}

/** Parses and validates. The same text gives the same object, by which Grafast finds its plan. */
export function documentReader(schema: GraphQLSchema): (text: string) => DocumentNode {
  const documents = new LRUCache<string, DocumentNode>({
    max: CACHED_DOCUMENTS,
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_document, text) => text.length,
    memoMethod: (text) => read(schema, text),
  });
  return (text) => documents.memo(text);
}
