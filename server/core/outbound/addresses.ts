import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Allowance = { host: string } | { range: [Address, number] };

// Whatever is outside this is unassigned or special, whether or not ipaddr.js has a name for it.
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
const SPECIAL_IPV6 = ['2001::/23', '3fff::/20'].map((range) => ipaddr.IPv6.parseCIDR(range));

/** False also for an IPv6 address that wraps an IPv4 one: mapped, NAT64, 6to4 or Teredo. */
export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.parse(text);
  if (address.range() !== 'unicast') return false;
  if (address instanceof ipaddr.IPv4) return true;
  return address.match(GLOBAL_IPV6) && !SPECIAL_IPV6.some((range) => address.match(range));
}

export const bareHost = (host: string): string => host.toLowerCase().replace(/^\[|\]$|\.$/g, '');

/** One entry of LVNG_OUTBOUND_ALLOW. */
export function parseAllowance(entry: string): Allowance | undefined {
  const [start = '', bits] = entry.split('/');
  const host = bareHost(start);
  if (isIP(host) && ipaddr.isValid(host)) {
    const cidr = `${host}/${bits ?? (isIP(host) === 4 ? 32 : 128)}`;
    return ipaddr.isValidCIDR(cidr) ? { range: ipaddr.parseCIDR(cidr) } : undefined;
  }
  return bits === undefined && /^([\w-]+\.)*[a-z][\w-]*$/.test(host) ? { host } : undefined;
}

/** Whether a request for `host` may connect to `address`. */
export function addressGuard(
  entries: readonly string[],
): (host: string, address: string) => boolean {
  const allowances = entries.flatMap((entry) => parseAllowance(entry) ?? []);
  return (host, text) => {
    if (isPublicAddress(text)) return true;
    const address = ipaddr.isValid(text) ? ipaddr.process(text) : undefined;
    return allowances.some((allowance) =>
      'host' in allowance
        ? allowance.host === bareHost(host)
        : address?.kind() === allowance.range[0].kind() && address.match(allowance.range),
    );
  };
}
