import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto';

/** Where a secret is stored. It opens only there, so a copy in another row or tenant is useless. */
export interface Place {
  table: string;
  customerId: string;
  id: string;
}

// Stored as: format (1 byte), key's label (4), nonce (12), tag (16), ciphertext.
const FORMAT = 1;
const HEADER_END = 5;
const NONCE_END = HEADER_END + 12;
const TAG_END = NONCE_END + 16;

export class UnreadableSecret extends Error {
  override name = 'UnreadableSecret';
}

const boundTo = ({ table, customerId, id }: Place): Buffer =>
  Buffer.from(`${table} ${customerId} ${id}`);

/** AES-256-GCM. The first key seals, and each opens what it sealed. */
export class Vault {
  readonly #keys: { key: Buffer; header: Buffer }[];

  constructor(hexKeys: readonly string[]) {
    this.#keys = hexKeys.map((hex) => {
      const key = Buffer.from(hex, 'hex');
      const label = hash('sha256', key, 'buffer').subarray(0, HEADER_END - 1);
      return { key, header: Buffer.concat([Buffer.of(FORMAT), label]) };
    });
  }

  seal(place: Place, text: string): Buffer {
    const [current] = this.#keys;
    if (!current) throw new Error('LVNG_ENCRYPTION_KEY is not set');
    const nonce = randomBytes(NONCE_END - HEADER_END);
    const cipher = createCipheriv('aes-256-gcm', current.key, nonce).setAAD(boundTo(place));
    const ciphertext = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
    return Buffer.concat([current.header, nonce, cipher.getAuthTag(), ciphertext]);
  }

  open(place: Place, sealed: Buffer): string {
    const key = this.#keys[this.#keyIndex(sealed)]?.key;
    if (!key)
      throw new UnreadableSecret(
        'The key that encrypted this secret is not in LVNG_ENCRYPTION_KEY',
      );
    try {
      const nonce = sealed.subarray(HEADER_END, NONCE_END);
      const decipher = createDecipheriv('aes-256-gcm', key, nonce, {
        authTagLength: TAG_END - NONCE_END,
      });
      decipher.setAAD(boundTo(place)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
      return Buffer.concat([
        decipher.update(sealed.subarray(TAG_END)),
        decipher.final(),
      ]).toString();
    } catch {
      throw new UnreadableSecret('This secret was damaged, or copied from another row');
    }
  }

  hasCurrentKey(sealed: Buffer): boolean {
    return this.#keyIndex(sealed) === 0;
  }

  #keyIndex(sealed: Buffer): number {
    return this.#keys.findIndex(({ header }) => header.equals(sealed.subarray(0, HEADER_END)));
  }
}
