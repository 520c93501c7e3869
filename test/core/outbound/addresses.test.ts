// The classifier alone: nothing here opens a connection.
import { expect, test } from 'vitest';
import {
  addressGuard,
  bareHost,
  isPublicAddress,
  parseAllowance,
} from '../../../server/core/outbound/addresses.ts';

const words = (text: string) => text.trim().split(/\s+/);

test.each(
  words(`
    0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 100.127.255.255 127.0.0.1 127.255.255.254 169.254.0.1 172.16.0.1 172.31.255.255
    192.0.0.1 192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1 198.19.255.255 198.51.100.1 203.0.113.1 224.0.0.1
    239.255.255.255 240.0.0.1 255.255.255.255
    :: ::1 ::10.0.0.1 ::ffff:10.0.0.1 ::ffff:a00:1 ::ffff:93.184.215.14 ::ffff:0:a00:1 64:ff9b::a00:1 64:ff9b:1::1 100::1
    2001::1 2001:2::1 2001:10::1 2001:db8::1 2002:a00:1::1 3fff::1 5f00::1 fc00::1 fd12:3456::1 fe80::1 fe80::1%eth0
    fec0::1 ff02::1 4000::1 nonsense`),
)('%s is not public', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

test.each(
  words(
    '93.184.215.14 100.63.255.255 100.128.0.1 172.15.255.255 172.32.0.1 198.20.0.1 2606:2800:21f::1',
  ),
)('%s is public', (address) => {
  expect(isPublicAddress(address)).toBe(true);
});

test.each(
  words(
    '167772161 0xa000001 012.0.0.1 10.1 10.0.0.1. %31%30.0.0.1 １０.０.０.１ [0:0:0:0:0:FFFF:0A00:0001]',
  ),
)('http://%s/ is another spelling of a private address', (host) => {
  const address = bareHost(new URL(`http://${host}/`).hostname);
  expect(address).toMatch(/^(10\.0\.0\.1|::ffff:a00:1)$/);
  expect(isPublicAddress(address)).toBe(false);
});

test('the operator allows hosts, addresses and ranges, and no more than those', () => {
  const mayReach = addressGuard(['Hooks.Internal', '10.1.0.0/16', '[fd00::1]']);
  expect([
    mayReach('hooks.internal.', '192.168.0.1'),
    mayReach('x', '10.1.2.3'),
    mayReach('x', '::ffff:10.1.2.3'),
    mayReach('x', 'fd00::1'),
  ]).not.toContain(false);
  expect([
    mayReach('a.hooks.internal', '192.168.0.1'),
    mayReach('x', '10.2.0.1'),
    mayReach('x', 'fd00::2'),
  ]).not.toContain(true);
  for (const entry of ['http://hooks.internal', 'hooks.internal:80', '10.0.0.0/33', '10.1', '*'])
    expect(parseAllowance(entry)).toBeUndefined();
});
