import { LvngError } from '../data/api.ts';

/** Thrown from a form's `onSubmit`, it is shown at that field, as the server's own refusals are. */
export function fieldError(field: string, message: string): LvngError {
  return new LvngError(400, { message: `${field} ${message}`, details: [{ field, message }] });
}

/** What a form holds. A field that was left empty is undefined. */
export class Values {
  readonly data: FormData;

  constructor(data: FormData) {
    this.data = data;
  }

  /** With its spaces. */
  raw(name: string): string {
    const value = this.data.get(name);
    return typeof value === 'string' ? value : '';
  }

  text(name: string): string {
    return this.raw(name).trim();
  }

  optional(name: string): string | undefined {
    return this.text(name) || undefined;
  }

  /** Of a select, whose options are the type's values. */
  choice<Choice extends string>(name: string): Choice {
    return this.raw(name) as Choice;
  }

  number(name: string): number | undefined {
    return this.text(name) ? Number(this.text(name)) : undefined;
  }

  isChecked(name: string): boolean {
    return this.data.has(name);
  }

  /** Of a group of checkboxes. */
  checked<Choice extends string = string>(name: string): Choice[] {
    return this.data.getAll(name) as Choice[];
  }

  /** Parted by commas or white space. */
  words(name: string): string[] {
    return this.text(name)
      .split(/[\s,]+/)
      .filter(Boolean);
  }

  json<Shape = Record<string, unknown>>(name: string): Shape | undefined {
    try {
      return this.text(name) ? (parseJson(this.text(name)) as Shape) : undefined;
    } catch (error) {
      throw fieldError(name, `is not valid JSON: ${(error as Error).message}`);
    }
  }
}

export const parseJson = (text: string): unknown => JSON.parse(text, refuseRounding);

function refuseRounding(_key: string, value: unknown): unknown {
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    throw new Error('put a number this long in quotes');
  return value;
}

/** For a field that `Values.json` reads. Nothing, and an empty object, leave it empty. */
export function jsonText(value: unknown): string {
  const text = JSON.stringify(value ?? {}, null, 2);
  return text === '{}' ? '' : text;
}
