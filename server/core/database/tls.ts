// Reads a URL's TLS parameters. pg would send plain text when there are none, and prints a warning
// for most modes. `require` verifies the certificate here, as it does in pg and unlike in libpq.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { StartupError } from '../startup-error.ts';

export type Tls = ConnectionOptions | false;

const FILE_PARAMETERS = { sslrootcert: 'ca', sslcert: 'cert', sslkey: 'key' } as const;
const PARAMETERS = ['ssl', 'sslmode', 'uselibpqcompat', ...Object.keys(FILE_PARAMETERS)];
const MODES = ['disable', 'allow', 'prefer', 'no-verify', 'require', 'verify-ca', 'verify-full'];

const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)/;
export const NO_TLS_ON_SERVER = 'The server does not support SSL connections';

function readFiles(parameters: URLSearchParams, setting: string): ConnectionOptions {
  const options: ConnectionOptions = {};
  for (const [name, option] of Object.entries(FILE_PARAMETERS)) {
    const file = parameters.get(name);
    // In libpq, this word stands for the authorities that the machine trusts.
    if (!file || (name === 'sslrootcert' && file === 'system')) continue;
    try {
      options[option] = readFileSync(file, 'utf8');
    } catch (error) {
      throw new StartupError(
        `Cannot read ${path.resolve(file)}, which ${name} in ${setting} names (${(error as NodeJS.ErrnoException).code}). ` +
          `Put the file there, or give ${name} its whole path.`,
      );
    }
  }
  return options;
}

function modeOf(parameters: URLSearchParams): string {
  const mode = parameters.get('sslmode');
  if (mode) return mode.toLowerCase();
  const ssl = parameters.get('ssl');
  if (ssl === 'no-verify') return ssl;
  if (ssl === '0' || ssl === 'false') return 'disable';
  const asksForTls = ['ssl', 'sslnegotiation', ...Object.keys(FILE_PARAMETERS)].some((name) =>
    parameters.has(name),
  );
  return asksForTls ? 'verify-full' : process.env.PGSSLMODE || 'prefer';
}

/** The ways to connect that the URL allows, the safest first. `setting` names the URL in messages. */
export function tlsChoices({ searchParams }: URL, setting: string): Tls[] {
  const mode = modeOf(searchParams);
  if (!MODES.includes(mode))
    throw new StartupError(
      `The sslmode in ${setting} is unknown. Use one of: ${MODES.join(', ')}.`,
    );
  if (mode === 'disable') return [false];

  const files = readFiles(searchParams, setting);
  const unverified = { ...files, rejectUnauthorized: false };
  if (mode === 'no-verify') return [unverified];
  if (mode === 'allow' || mode === 'prefer') return files.ca ? [files] : [unverified, false];

  const isAsInLibpq = mode === 'require' && searchParams.get('uselibpqcompat') === 'true';
  if (isAsInLibpq && !files.ca) return [unverified];
  // A public authority vouches for anyone's certificate, so only a named one can replace the host name.
  const takesAnyHost = files.ca && (mode === 'verify-ca' || isAsInLibpq);
  return [takesAnyHost ? { ...files, checkServerIdentity: () => undefined } : files];
}

/** What pg finds in a URL overrides its `ssl` option. */
export function withoutTlsParameters(url: URL): string {
  const bare = new URL(url);
  for (const name of PARAMETERS) if (bare.searchParams.has(name)) bare.searchParams.delete(name);
  return bare.href;
}

/** The fix, when TLS is why a connection failed. */
export function tlsFix(
  { code = '', message }: NodeJS.ErrnoException,
  setting: string,
): string | undefined {
  if (UNKNOWN_ISSUER.test(code)) {
    return `Its certificate comes from an authority that is not trusted here: download your provider's CA certificate, and set sslrootcert=<that file> in ${setting}. sslmode=no-verify encrypts without checking.`;
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return `Put the name that its certificate has in ${setting}, or set sslmode=verify-ca with sslrootcert.`;
  if (message === NO_TLS_ON_SERVER)
    return `Turn TLS on in Postgres, or set sslmode=disable in ${setting}.`;
  return undefined;
}
