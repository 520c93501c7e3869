import { once } from 'node:events';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { ApiError, invalid, type FieldProblem } from '../../core/errors.ts';
import { requireStorable } from '../../core/json.ts';

/** Where a value begins, and by key or index where its parts do. */
export interface Place {
  line: number;
  parts: Map<string, Place>;
}
export type Order = { parse: string } | { write: unknown };
export type Parsed = { json: string; place: Place } | { line: number; problem: string };

const WORKER = new URL(`yaml-worker${path.extname(import.meta.filename)}`, import.meta.url);
const TIMEOUT_MS = 20_000;
const MAX_MEGABYTES = 512;
const MAX_PROBLEMS = 20;

async function apart<Result>(order: Order): Promise<Result> {
  const worker = new Worker(WORKER, {
    workerData: order,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: MAX_MEGABYTES },
  });
  try {
    return (
      await once(worker, 'message', { signal: AbortSignal.timeout(TIMEOUT_MS) })
    )[0] as Result;
  } finally {
    await worker.on('error', () => {}).terminate();
  }
}

export const writeYaml = (value: unknown): Promise<string> => apart({ write: value });

/** A document that was read, and can say on which line a field is. */
export class Yaml {
  readonly value: unknown;
  readonly #place: Place;

  static async read(text: string): Promise<Yaml> {
    const parsed = await apart<Parsed>({ parse: text }).catch(() => {
      throw invalid(
        'yaml',
        'is nested too deeply, has too many aliases, or takes over 20 seconds or 512 MB to read',
      );
    });
    if ('problem' in parsed)
      throw invalid('yaml', `is not valid on line ${parsed.line}: ${parsed.problem}`);
    const yaml = new Yaml(JSON.parse(parsed.json), parsed.place);
    await yaml.blaming('', () => requireStorable(yaml.value));
    return yaml;
  }

  private constructor(value: unknown, place: Place) {
    this.value = value;
    this.#place = place;
  }

  /** Of the field, such as `agents.0.model`, or of the nearest one around it that is written. */
  lineOf(field: string): number {
    let place = this.#place;
    for (const key of field.split('.')) {
      const part = place.parts.get(key);
      if (!part) break;
      place = part;
    }
    return place.line;
  }

  refusal(problems: FieldProblem[]): ApiError {
    const details = problems
      .slice(0, MAX_PROBLEMS)
      .map((problem) => ({ ...problem, line: this.lineOf(problem.field) }));
    const message = details
      .map(({ line, field, message }) => `line ${line}: ${field} ${message}`)
      .join('; ');
    return new ApiError('VALIDATION_ERROR', `On ${message}`, { details });
  }

  /** Whatever `work` is refused for is the fault of the field `at`, or of a part of it. */
  async blaming<Result>(at: string, work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof ApiError) || ![400, 404, 409, 413].includes(error.status)) throw error;
      const own = error.details?.map(({ field, message }) => ({
        field: at ? `${at}.${field}` : field,
        message,
      }));
      throw this.refusal(own ?? [{ field: at, message: `is refused: ${error.message}` }]);
    }
  }
}
