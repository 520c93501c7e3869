import type { Db } from '../../core/database/database.ts';
import { sql } from '../../core/database/sql.ts';
import { type Place, UnreadableSecret, type Vault } from '../../core/encryption/vault.ts';
import { ExpressionError } from '../../core/expressions/index.ts';
import { Masker } from './masking.ts';

export interface SecretOwner {
  /** The caller's own when left out. */
  workspaceId?: string | null;
  workflowId?: string | null;
}

interface Stored {
  id: string;
  customer_id: string;
  name: string;
  value: Buffer;
}

export const placeOfValue = (customerId: string, id: string): Place => ({
  table: 'lvng_private.secret_values',
  customerId,
  id,
});

/** The secrets that one call may use, and the mask for whatever comes of it. */
export class Keyring extends Masker {
  readonly #values = new Map<string, string | UnreadableSecret>();
  /** The values that the call has asked for. */
  readonly used = new Set<string>();

  constructor(vault: Vault, stored: Stored[]) {
    super();
    for (const { id, customer_id, name, value } of stored) {
      try {
        const text = vault.open(placeOfValue(customer_id, id), value);
        this.#values.set(name, text);
        this.addBystander(text);
      } catch (error) {
        if (!(error instanceof UnreadableSecret)) throw error;
        this.#values.set(name, error);
      }
    }
  }

  get(name: string): string | undefined {
    const value = this.#values.get(name);
    if (value instanceof UnreadableSecret) {
      throw new ExpressionError(`the secret ${name} cannot be read. ${value.message}`);
    }
    if (value !== undefined && !this.used.has(value)) {
      this.used.add(value);
      this.add(value);
    }
    return value;
  }
}

export async function loadKeyring(
  db: Db,
  vault: Vault,
  { workspaceId, workflowId }: SecretOwner,
): Promise<Keyring> {
  const stored = await db.query<Stored>(
    sql`select * from lvng_private.secrets_in_reach(${workspaceId}, ${workflowId})`,
  );
  return new Keyring(vault, stored);
}

export async function secretNames(
  db: Db,
  { workspaceId, workflowId }: SecretOwner,
): Promise<Set<string>> {
  const rows = await db.query<{ name: string }>(
    sql`select name from lvng_private.secrets_in_reach(${workspaceId}, ${workflowId})`,
  );
  return new Set(rows.map(({ name }) => name));
}
