/** An embedding as it is stored and compared: scaled to a length of 1. */
export function unitVector(embedding: number[]): Float32Array {
  const length = Math.sqrt(embedding.reduce((sum, value) => sum + value * value, 0)) || 1;
  return Float32Array.from(embedding, (value) => value / length);
}

export const signsOf = (vector: Float32Array): string =>
  Array.from(vector, (value) => (value > 0 ? 1 : 0)).join('');

export function bytesOf(vector: Float32Array): Buffer {
  const bytes = Buffer.alloc(vector.byteLength);
  vector.forEach((value, index) => bytes.writeFloatLE(value, index * 4));
  return bytes;
}

export const cosine = (vector: Float32Array, stored: Buffer): number =>
  vector.reduce((sum, value, index) => sum + value * stored.readFloatLE(index * 4), 0);
