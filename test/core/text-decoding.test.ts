import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../../server/core/text-decoding.ts';

test('any text reads the same from UTF-8 and UTF-16 with a byte-order mark, and with CRLF', async () => {
  await fc.assert(
    fc.property(fc.array(fc.string({ unit: 'grapheme' })), (lines) => {
      const marked = `\uFEFF${lines.join('\r\n')}`;
      const files = [lines.join('\n'), marked].map((text) => Buffer.from(text));
      files.push(Buffer.from(marked, 'utf16le'), Buffer.from(marked, 'utf16le').swap16());
      for (const bytes of files) expect(decodeText(bytes)).toBe(lines.join('\n'));
    }),
    { seed: 1 },
  );
});

test.for([
  [Buffer.from('name: Привет, мир', 'utf16le'), 'name: Привет, мир'],
  [Buffer.from('name: café', 'utf16le').swap16(), 'name: café'],
  [Buffer.from('caf\xe9 \x80 \x93so\x94', 'latin1'), 'café € “so”'],
  [Buffer.concat([Buffer.from('Привет '), Buffer.of(0xff)]), 'Привет \uFFFD'],
  [Buffer.from('one\0two!'), 'one\0two!'],
  [Buffer.from('old\rMac'), 'old\nMac'],
] as const)('with no mark, the bytes tell: %#', ([bytes, text]) => {
  expect(decodeText(bytes)).toBe(text);
});
