import * as fc from 'fast-check';
import type { Tenant } from '../isolation/world.ts';

/** LVNG_FUZZ_SEED and LVNG_FUZZ_TIMES search elsewhere, and longer. */
export const SEED = Number(process.env.LVNG_FUZZ_SEED ?? 1);
export const TIMES = Number(process.env.LVNG_FUZZ_TIMES ?? 1);

const TEXTS = [
  ['', ' ', 'a', 'Name', '0', '-1', 'true', 'null', '*', '%', '\\', '"', "';--", '\r\nX: y'],
  ['\u202e', '\ud800', '\0', 'e\u0301'.repeat(300), 'x'.repeat(12_000), '__proto__', 'constructor'],
  ['../..', '{{', '{{a.b}}', '${1 / 0}', '{{secrets.A}}', '(a+)+$', '[', 'a > 1'],
  ['0000-01-01', '2027-02-30', '2027-01-31T09:00:00Z', '9999-12-31T23:59:59+23:59'],
  ['* * * * *', '0 0 31 2 *', 'Asia/Tokyo', 'a@example.com', '+15550100'],
  ['admin', 'message.*', 'http.request'],
].flat();
const NUMBERS = [
  0,
  1,
  -1,
  2,
  100,
  101,
  1.5,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 53 - 1,
  -(2 ** 31) - 1,
  1e300,
  1e-300,
];

export const number = fc.constantFrom(...NUMBERS);
export const text = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...TEXTS) },
  { weight: 3, arbitrary: fc.stringMatching(/^[a-z][a-z0-9_]{2,9}$/) },
  { weight: 1, arbitrary: fc.string({ unit: 'grapheme' }) },
);
export const json = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, number, fc.constantFrom(null, true, false)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(text, tie('value'), { maxKeys: 3 }),
  ),
})).value;

/** Mostly the id of the tenant's row that the field's name speaks of. */
export function idFor(field: string, { ids }: Tenant) {
  const noun = field
    .replace(/_?ids?$/i, '')
    .split(/_|(?=[A-Z])/)
    .at(-1)
    .toLowerCase();
  const fitting = Object.entries(ids)
    .filter(([table]) => table.includes(noun))
    .map(([, id]) => id);
  const any = fc.constantFrom(...Object.values(ids), '00000000-0000-0000-0000-000000000000');
  return fitting.length > 0
    ? fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...fitting) }, any)
    : any;
}

export const textFor = (field: string, tenant: Tenant) =>
  /_ids?$|Ids?$|^agent$/.test(field)
    ? fc.oneof({ weight: 5, arbitrary: idFor(field, tenant) }, text)
    : /url$/i.test(field)
      ? fc.oneof(fc.constant(tenant.owner.url), text)
      : text;

/** The value with one part, at any depth, taken out, replaced or wrapped in a list. */
export function mangled(value: unknown): fc.Arbitrary<unknown> {
  const here = fc.oneof(json, fc.constant([value]));
  const keys = value && typeof value === 'object' ? Object.keys(value) : [];
  if (keys.length === 0) return here;
  const within = fc
    .constantFrom(...keys)
    .chain((key) =>
      fc
        .option(mangled(value[key]), { nil: undefined })
        .map((part) =>
          Array.isArray(value)
            ? value.with(Number(key), part)
            : { ...(value as object), [key]: part },
        ),
    );
  return fc.oneof({ weight: 8, arbitrary: within }, here);
}
