import { hash } from 'node:crypto';
import { nameForModels } from '../../actions/index.ts';

const ALLOWED = /^[a-zA-Z_][\w-]{0,63}$/;

/** A name that every provider takes: `orders.lookup` is `orders__lookup`. A hash keeps the others apart. */
export function wireNameOf(name: string, isTaken: (name: string) => boolean = () => false): string {
  const plain = nameForModels(name);
  if (ALLOWED.test(plain) && !isTaken(plain)) return plain;
  const stem = plain.replace(/[^\w-]/g, '_').replace(/^(?![a-zA-Z_])/, '_');
  return `${stem.slice(0, 55)}_${hash('sha256', name).slice(0, 8)}`;
}
