import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readEnvFile } from '../../server/cli/env-file.ts';
import { scratchFolder } from '../support/process.ts';

const CLEAN = 'PORT=4000\n# A comment\nLVNG_MAIL_FROM="Zoë #1 <zoe@example.com>"\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

function read(content: string | Buffer) {
  const file = path.join(scratchFolder(), '.env');
  writeFileSync(file, content);
  return { ...readEnvFile(file) };
}

test.each([
  ['UTF-8', CLEAN],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['CR', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trim()],
  ['UTF-16 LE', utf16(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`)],
  ['UTF-16 BE', utf16(`\uFEFF${CLEAN}`).swap16()],
  ['UTF-16 LE with no mark', utf16(CLEAN)],
  ['UTF-16 BE with no mark', utf16(CLEAN).swap16()],
  ['export, spaces and a comment', CLEAN.replace('PORT=4000', '  export PORT = 4000 # ours')],
])('reads %s', (_, content) => {
  expect(read(content)).toEqual({ PORT: '4000', LVNG_MAIL_FROM: 'Zoë #1 <zoe@example.com>' });
});

test.each([
  ['a legacy code page', Buffer.from(CLEAN, 'latin1'), /Line 3 .* LVNG_MAIL_FROM is not UTF-8/],
  ['a colon for "="', 'HOST=::\nPORT: 4000\n', /Line 2 .* write it as PORT=value/],
  ['a name in lower case', 'port=4000\n', /Line 1 .* write it as PORT=value/],
  ['a value that "#" would cut', 'JWT_SECRET=abc#def\n', /Put the value of JWT_SECRET in quotes/],
])('refuses %s, which would be misread', (_, content, message) => {
  expect(() => read(content)).toThrow(message);
});

test('takes a missing file, or a folder, as no settings', () => {
  const file = path.join(scratchFolder(), '.env');
  expect({ ...readEnvFile(file) }).toEqual({});
  mkdirSync(file);
  expect({ ...readEnvFile(file) }).toEqual({});
});
