// Tells public IP addresses and host names from private ones.
import ipaddr from 'ipaddr.js';
import { isIpAddress, isLoopback, isPrivateName } from '../../../text/rules/urls.js';

export const unbracketed = (hostname: string): string => hostname.replace(/^\[|\]$/g, '');

const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');

/**
 * Whether an address is on the open internet. An IPv4 address wrapped in an IPv6 one is judged as
 * itself.
 */
export function isPublicAddress(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.process(address);
  if (parsed.kind() === 'ipv4') return parsed.range() === 'unicast';
  if (parsed.match(NAT64))
    return ipaddr.fromByteArray(parsed.toByteArray().slice(12)).range() === 'unicast';
  // Only 2000::/3 is global, but ipaddr.js also reports unassigned ranges as unicast.
  return parsed.range() === 'unicast' && (parsed.toByteArray()[0] ?? 0) >> 5 === 1;
}

/** Whether a host is private by its name or literal address alone, without a DNS lookup. */
export const isPrivateHost = (hostname: string): boolean =>
  isIpAddress(hostname)
    ? !isPublicAddress(unbracketed(hostname))
    : isLoopback(hostname) || isPrivateName(hostname);

export function isInRange(address: string, cidr: string): boolean {
  if (!ipaddr.isValid(address) || !ipaddr.isValidCIDR(cidr)) return false;
  const parsed = ipaddr.parse(address);
  const range = ipaddr.parseCIDR(cidr);
  return parsed.kind() === range[0].kind() && parsed.match(range);
}
