import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { parseConfig, settingNames, type Config, type Environment } from '../core/config.ts';
import { StartupError } from '../core/startup-error.ts';

/** The environment wins over `.env`, even with an empty value, which unsets a setting. */
export const loadEnvironment = (): Environment => ({ ...readEnvFile('.env'), ...process.env });

export const loadConfig = (): Config => parseConfig(loadEnvironment());

export function readEnvFile(file: string): Environment {
  const lines = decode(readBytes(file))
    .split(/\r\n|\r|\n/)
    .map((line) => line.trim());
  const values = parseEnv(lines.join('\n'));
  // The file may be shared with other programs, so only this server's settings are checked.
  for (const [index, line] of lines.entries()) {
    const name = /^(?:export\s+|set\s+|\$env:)?(\w+)/i.exec(line)?.[1]?.toUpperCase();
    if (!name || !settingNames.includes(name)) continue;
    const problem = findProblem(name, line, values[name]);
    if (problem) throw new StartupError(`Line ${index + 1} of ${file}: ${problem}`);
  }
  return values;
}

/** What the parser would drop or change without a word. */
function findProblem(name: string, line: string, value: string | undefined): string | undefined {
  if (value === undefined) return `write it as ${name}=value.`;
  if (value.includes('\uFFFD')) return `${name} is not UTF-8 text. Save the file as UTF-8.`;
  if (/^[^=]+=\s*[^\s'"`#]+#/.test(line)) {
    return `"#" starts a comment. Put the value of ${name} in quotes, or a space before the comment.`;
  }
  return undefined;
}

function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // A folder of that name is usually a Python environment.
    if (code === 'ENOENT' || code === 'EISDIR') return Buffer.alloc(0);
    throw new StartupError(`Cannot read ${file} (${code}). Let this user read it, or remove it.`);
  }
}

/** PowerShell's `>` writes UTF-16, and Notepad adds a byte-order mark. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const littleEndian = first === 0xff || second === 0;
  const bigEndian = first === 0xfe || first === 0;
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes('\0')) throw new StartupError('.env is not a text file. Save it as UTF-8.');
  return text;
}
