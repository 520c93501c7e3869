/** Gathers the keys that one rendering asks for into calls of `load`. Each key gets its call's whole answer. */
export function batched<Answer>(
  size: number,
  load: (keys: string[]) => Promise<Answer>,
): (key: string) => Promise<Answer> {
  let batch: { keys: string[]; answer: Promise<Answer> } | undefined;
  return (key) => {
    if (!batch || batch.keys.length === size) {
      const keys: string[] = [];
      const answer = new Promise((resolve) => setTimeout(resolve)).then(() => {
        if (batch?.keys === keys) batch = undefined;
        return load(keys);
      });
      batch = { keys, answer };
    }
    batch.keys.push(key);
    return batch.answer;
  };
}
