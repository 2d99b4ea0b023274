// Judges a server's certificate as Chromium does. OpenSSL checks the chain, and is more lenient
// about the rest.
import { isIP } from 'node:net';
import type { DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import ipaddr from 'ipaddr.js';
import { type Certificate, Failure, type Fault } from '../answers/observation.js';

export function certificateOf({
  subjectaltname = '',
  issuer,
  valid_from,
  valid_to,
}: PeerCertificate): Certificate {
  return {
    hosts: subjectaltname
      .replace(/DNS:|IP Address:/g, '')
      .split(', ')
      .filter(Boolean),
    issuer: String(issuer?.O ?? issuer?.CN ?? ''),
    starts: Date.parse(valid_from),
    expires: Date.parse(valid_to),
  };
}

/**
 * Node's own check also takes the common name, and a wildcard that is part of a label, such as
 * `w*.a.test`. Browsers take neither.
 */
function isFor(hostname: string, { subjectaltname = '' }: PeerCertificate): boolean {
  // Splitting at commas is safe, since Node escapes a comma within a name.
  const names = subjectaltname.toLowerCase().split(', ');
  if (isIP(hostname)) {
    const spell = (address: string): string =>
      isIP(address) ? ipaddr.parse(address).toNormalizedString() : '';
    return names.some(
      (name) => name.startsWith('ip address:') && spell(name.slice(11)) === spell(hostname),
    );
  }
  const host = hostname.replace(/\.$/, '');
  const parent = host.slice(host.indexOf('.') + 1);
  return (
    names.includes(`dns:${host}`) || (parent.includes('.') && names.includes(`dns:*.${parent}`))
  );
}

/** The chain from the server's own certificate up to the last one that was sent or is trusted. */
function chainOf(leaf: DetailedPeerCertificate): DetailedPeerCertificate[] {
  const chain: DetailedPeerCertificate[] = [];
  for (let next = leaf; next && !chain.includes(next); next = next.issuerCertificate)
    chain.push(next);
  return chain;
}

/**
 * Matches the key usage extension (RFC 5280 §4.2.1.3) in hex DER, since Node does not decode it:
 * the identifier, an optional "critical" flag, and the first byte of the usage bits.
 */
const KEY_USAGE = /0603551d0f(?:0101ff)?040[45]030[23]0[0-7]([\da-f]{2})/;
const MAY_SIGN = 0x80;
const MAY_ENCIPHER = 0x20;

function allowsUse({ raw }: PeerCertificate, cipher: string): boolean {
  const bits = KEY_USAGE.exec(raw.toString('hex'))?.[1];
  // A cipher whose name starts with AES has RSA's key exchange, in which the key signs nothing.
  return (
    bits === undefined ||
    (Number.parseInt(bits, 16) & (cipher.startsWith('AES') ? MAY_ENCIPHER : MAY_SIGN)) !== 0
  );
}

const CURVES_IN_CHAINS = ['P-256', 'P-384', 'P-521'];
const hasKnownKey = ({ modulus, nistCurve = '' }: PeerCertificate): boolean =>
  modulus !== undefined || CURVES_IN_CHAINS.includes(nistCurve);

/** Where the content of the DER value at `at` starts, and where the value ends. */
function boundsOf(der: Buffer, at: number): { start: number; end: number } {
  const first = der[at + 1] ?? 0;
  const size = first & 0x80 ? first & 0x7f : 0;
  const start = at + 2 + size;
  return {
    start,
    end:
      start + der.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, size ? 0 : first),
  };
}

/**
 * The object identifiers of RSA (with PSS too) and ECDSA signatures with SHA-256, 384 or 512. MD5
 * and SHA-1 also pass here, since OpenSSL refuses them itself in the part of a chain that it needs.
 */
const SIGNATURES_IN_CHAINS = /^(?:2a864886f70d01010[245a-d]|2a8648ce3d04(?:01|030[234]))$/;

function hasKnownSignature({ raw }: PeerCertificate): boolean {
  const signed = boundsOf(raw, boundsOf(raw, 0).start);
  const { start, end } = boundsOf(raw, boundsOf(raw, signed.end).start);
  return SIGNATURES_IN_CHAINS.test(raw.toString('hex', start, end));
}

/**
 * Returns undefined if a browser would accept the certificate. `error` is OpenSSL's error code for
 * the chain, if it found a fault.
 */
export function certificateFailure(
  leaf: DetailedPeerCertificate,
  hostname: string,
  error: string | undefined,
  cipher: string,
): Failure | undefined {
  if (!leaf.raw) return new Failure('no-tls', 'it sent no certificate', true);
  const certificate = certificateOf(leaf);
  const chain = chainOf(leaf);
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  const fail = (fault: Fault, detail: string): Failure =>
    new Failure(fault, detail, true, certificate);
  // OpenSSL reports only one of several faults. Browsers can fetch a missing intermediate, so that
  // fault comes last and cannot hide a fatal one.
  if (error === 'DEPTH_ZERO_SELF_SIGNED_CERT') return fail('cert-self-signed', '');
  if (!isFor(hostname, leaf))
    return fail('cert-wrong-host', certificate.hosts.slice(0, 3).join(', ') || 'it lists no host');
  if (certificate.expires < Date.now()) return fail('cert-expired', day(certificate.expires));
  if (certificate.starts > Date.now()) return fail('cert-not-yet-valid', day(certificate.starts));
  if (!allowsUse(leaf, cipher))
    return fail('tls-too-old', "its certificate's key usage forbids this handshake");
  if (!chain.every(hasKnownKey))
    return fail('tls-too-old', 'its chain has a type of key that browsers do not take');
  if (!chain.every((one) => one.issuerCertificate === one || hasKnownSignature(one)))
    return fail('tls-too-old', 'its chain has a type of signature that browsers do not take');
  if (error === undefined) return undefined;
  if (error === 'CERT_HAS_EXPIRED')
    return fail('cert-expired', day(Math.min(...chain.map((one) => Date.parse(one.valid_to)))));
  const saysWhereIssuerIs = chain.at(-1)?.infoAccess?.['CA Issuers - URI'] !== undefined;
  const lacksIssuer =
    error === 'UNABLE_TO_VERIFY_LEAF_SIGNATURE' ||
    (error === 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY' && saysWhereIssuerIs);
  return fail(lacksIssuer ? 'cert-missing-intermediate' : 'cert-untrusted', error);
}
