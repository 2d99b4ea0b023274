// Services that work only over plain http. A client fetches revocation data, issuers' certificates
// and time stamps in order to check a certificate or a signature (RFC 5280 §8, RFC 3161), and a
// captive-portal probe is meant to be intercepted.
import { anyOf, inOrder } from '../../base/regexp.js';

interface Service {
  name: string;
  /** Tested on the URL without its scheme, query and fragment. */
  address: readonly RegExp[];
  /**
   * Tested like `address`, but an article could have such a path too. So it counts only in a value
   * that a program reads.
   */
  path?: RegExp;
  /** The key or variable that holds the URL. */
  key: RegExp;
  /** The content type and the body with which the service answers a GET. */
  type?: RegExp;
  body?: RegExp;
}

const PORTAL_ANSWER = inOrder({
  start: /^/,
  text: anyOf({
    firefox: /success/,
    oldWindows: /Microsoft NCSI/,
    windows: /Microsoft Connect Test/,
    networkManager: /NetworkManager is online/,
    apple: /<HTML><HEAD><TITLE>Success<.{0,80}/,
  }),
  end: /\s*$/,
});

const SERVICES: readonly Service[] = [
  {
    name: 'a revocation service',
    address: [/\.crl$/i, /^(?:[\w-]+\.)?(?:ocsp|crl)\d*\.[^./]+\./i],
    path: /\/(?:ocsp|crl)\/?$/i,
    key: /(?:\b|_|(?=[A-Z]))(?:[Oo]csp|OCSP|[Cc]rl|CRL|[Rr]evocation)(?![a-rt-z])/,
    type: /pkix-crl|pkcs7-crl|x509-crl|ocsp-response/,
    body: /^-----BEGIN X509 CRL-----/,
  },
  {
    name: "an issuer's certificate",
    address: [
      /\/.*\.(?:crt|cer|der|p7[bc])$/i,
      /^(?:crt|cacerts|aia)\.[^./]+\./i,
      /^\w+\.[ico]\.lencr\.org(?:\/|$)/i,
    ],
    key: /issuing.?cert|ca.?issuers|authority.?info|(?:\b|_)aia(?![a-z])/i,
    type: /pkix-cert|x509-ca-cert|pkcs7-(?:mime|certificates)/,
    // DER: a long sequence that opens with another, as a certificate and a revocation list both do.
    body: /^0(?:\x82..|\x83...)0[\x81-\x83].{1,3}(?:\xa0\x03\x02\x01|\x02)/s,
  },
  {
    name: 'a time-stamp server',
    address: [/^(?:[\w-]*timestamp|tsa|rfc3161)\.[^./]+\./i, /\/(?:time?stamp\.dll|rfc3161)$/i],
    path: /\/(?:tsa|tsr|timestamp(?:ing)?)\/?$/i,
    key: /time.?stamp|(?:\b|_)tsa(?![a-z])|Tsa(?![a-z])|rfc.?3161/i,
    type: /timestamp-(?:reply|response)/,
  },
  {
    name: 'a captive-portal probe',
    address: [
      /\/(?:gen(?:erate)?_204|hotspot-detect\.html|library\/test\/success\.html)$/i,
      /\/(?:ncsi|connecttest|check_network_status)\.txt$/i,
      /^(?:captive|detectportal|nmcheck|connectivity-?check|network-test)\./i,
      /^(?:[\w-]+\.)?(?:neverssl|httpforever|msftconnecttest|msftncsi)\.com(?:\/|$)/i,
    ],
    key: /captive|connectivity|portal.?(?:check|detect)/i,
    body: PORTAL_ANSWER,
  },
  {
    name: 'a challenge for a certificate',
    address: [/\/\.well-known\/acme-challenge\//],
    key: /http.?01/i,
  },
];

const ANY_ADDRESS = new RegExp(
  SERVICES.flatMap(({ address }) => address.map(({ source }) => source)).join('|'),
  'i',
);

/**
 * Names the plain-http service that a URL points to, if any. `key` is the key or variable that
 * holds the URL, and is given only for a value that a program reads.
 */
export function serviceAt(href: string, key?: string): string | undefined {
  const bare = href.slice(href.indexOf('//') + 2).split(/[?#]/, 1)[0] ?? '';
  if (key === undefined && !ANY_ADDRESS.test(bare)) return undefined;
  return SERVICES.find(
    (service) =>
      service.address.some((pattern) => pattern.test(bare)) ||
      (key !== undefined && (service.key.test(key) || service.path?.test(bare))),
  )?.name;
}

/**
 * Names the plain-http service that gives this response, if any. `head` is the start of the body,
 * with one byte in each character. A captive-portal probe answers 204 or a fixed word.
 */
export function serviceThatServes(status: number, type: string, head: string): string | undefined {
  if (status === 204) return 'a captive-portal probe';
  return SERVICES.find(
    (service) => service.type?.test(type.toLowerCase()) || service.body?.test(head),
  )?.name;
}
