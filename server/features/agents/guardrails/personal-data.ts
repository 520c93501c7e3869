// Every repetition here has a bound, so the work for one character has one too.
import { isIP } from 'node:net';

function passesLuhn(text: string): boolean {
  const digits = (text.match(/\d/g) ?? []).map(Number).reverse();
  const sum = digits.reduce(
    (total, digit, place) => total + (place % 2 ? digit * 2 - (digit > 4 ? 9 : 0) : digit),
    0,
  );
  return digits.length >= 13 && sum % 10 === 0;
}

function passesIbanCheck(text: string): boolean {
  const compact = text.replaceAll(' ', '');
  const digits = (compact.slice(4) + compact.slice(0, 4)).replace(/[a-z]/gi, (letter) =>
    String(parseInt(letter, 36)),
  );
  return compact.length >= 15 && BigInt(digits) % 97n === 1n;
}

/** A match may have taken in a number or a short word that follows, so its beginnings count too. */
const inAnyLength =
  (passes: (text: string) => boolean) =>
  (match: string): boolean =>
    match.split(' ').some((_group, place, groups) => passes(groups.slice(0, place + 1).join(' ')));

function isPhoneNumber(text: string): boolean {
  const { length } = text.replace(/\D/g, '');
  if (text.startsWith('+')) return length >= 8;
  const isOther = /^\d{4}([-./])\d\d\1\d\d|^\d\d([-./])\d\d\2\d{4}|^\d+\.\d+$/.test(text);
  // Bare digits are as likely an order's number, unless there are as many as in a national one.
  return !isOther && !isIP(text) && length >= 10 && length <= (/\D/.test(text) ? 13 : 11);
}

const finds =
  (pattern: RegExp, isReal: (match: string) => boolean = () => true) =>
  (text: string): boolean =>
    [...text.matchAll(pattern)].some(([match]) => isReal(match));

const DETECTORS = {
  EMAIL_ADDRESS: finds(/[\p{L}\d._%+-]@(?:[\p{L}\d-]{1,63}\.){1,8}\p{L}{2}/gu),
  PHONE_NUMBER: finds(
    /(?<![\w+./-])[+(]?\d(?:[ ()./-]{0,2}\d){6,20}(?![\w-])/g,
    inAnyLength(isPhoneNumber),
  ),
  CREDIT_CARD: finds(/(?<![\d-])[2-6](?:[ -]?\d){12,18}(?!\d)/g, inAnyLength(passesLuhn)),
  IBAN_CODE: finds(/\b[a-z]{2}\d\d(?: ?[a-z\d]){11,30}\b/gi, inAnyLength(passesIbanCheck)),
  US_SSN: finds(/\b(?!000|666|9)\d{3}([- ])(?!00)\d\d\1(?!0000)\d{4}\b/g),
  IP_ADDRESS: finds(
    /(?<![\w.])(?:\d{1,3}\.){3}\d{1,3}(?!\.?\d)|(?<![\w:])[\da-f]{4}:[\da-f:]{2,34}(?![\w:])/gi,
    (match) => isIP(match) > 0,
  ),
};

export type Entity = keyof typeof DETECTORS;
export const ENTITIES = Object.keys(DETECTORS) as Entity[];

/** `email`, `Phone` and `ssn` do as well as the full names. */
export function entityNamed(name: string): Entity | undefined {
  const wanted = name.trim().toUpperCase().replace(/[ -]/g, '_');
  return ENTITIES.find(
    (entity) => entity === wanted || entity.replace(/^US_|_(ADDRESS|NUMBER|CODE)$/, '') === wanted,
  );
}

export const holds = (text: string, entity: Entity): boolean => DETECTORS[entity](text);
