// Stands in for the system's resolver, in the test workers and in the servers that they spawn, so
// that no test depends on a name lookup. `localhost` is 127.0.0.1, and no other name exists.
import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';
import { callbackify } from 'node:util';

async function lookup(host: string, options?: dns.LookupOptions) {
  const address = /(^|\.)localhost\.?$/i.test(host) ? '127.0.0.1' : host;
  const family = isIP(address);
  if (family) return options?.all ? [{ address, family }] : { address, family };
  throw Object.assign(new Error(`getaddrinfo ENOTFOUND ${host}`), {
    code: 'ENOTFOUND',
    syscall: 'getaddrinfo',
    hostname: host,
  });
}

function lookupWithCallback(host: string, ...rest) {
  const callback = rest.pop();
  callbackify(lookup)(host, rest[0], (error, found) => {
    if (error || Array.isArray(found)) callback(error, found);
    else callback(null, found.address, found.family);
  });
}

Object.assign(dns, { lookup: lookupWithCallback });
Object.assign(dns.promises, { lookup });
syncBuiltinESMExports();
