// A throwaway certificate authority, which can also issue each kind of bad certificate.
import { KeyObject, webcrypto } from 'node:crypto';
import * as x509 from '@peculiar/x509';

x509.cryptoProvider.set(webcrypto);

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY = 86_400_000;
const AUTHORITY = [
  new x509.BasicConstraintsExtension(true, undefined, true),
  new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
];

async function issue(name, extensions, { issuer, notBefore, notAfter } = {}) {
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const certificate = await x509.X509CertificateGenerator.create({
    subject: `CN=${name}`,
    issuer: `CN=${issuer?.name ?? name}`,
    publicKey: keys.publicKey,
    signingKey: (issuer?.keys ?? keys).privateKey,
    signingAlgorithm: ALGORITHM,
    notBefore: notBefore ?? new Date(Date.now() - DAY),
    notAfter: notAfter ?? new Date(Date.now() + 30 * DAY),
    extensions,
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' });
  return { name, keys, key, cert: certificate.toString('pem') };
}

const validFor = (hosts) => [
  new x509.SubjectAlternativeNameExtension(hosts.map((value) => ({ type: 'dns', value }))),
];

/** `certify(host, fault)` gives `{ key, cert }`; `rootPem` is what a client must trust. */
export async function createAuthority() {
  const root = await issue('Lab root', AUTHORITY);
  const intermediate = await issue('Lab intermediate', AUTHORITY, { issuer: root });
  const faults = {
    none: (host) => issue(host, validFor([host]), { issuer: root }),
    expired: (host) =>
      issue(host, validFor([host]), {
        issuer: root,
        notBefore: new Date('2023-12-01T12:00Z'),
        notAfter: new Date('2024-03-01T12:00Z'),
      }),
    'not-yet-valid': (host) =>
      issue(host, validFor([host]), { issuer: root, notBefore: new Date(Date.now() + DAY) }),
    'wrong-host': () => issue('hosting.test', validFor(['hosting.test']), { issuer: root }),
    'self-signed': (host) => issue(host, validFor([host])),
    'no-intermediate': (host) => issue(host, validFor([host]), { issuer: intermediate }),
    'unknown-root': async (host) => {
      const stranger = await issue('Another root', AUTHORITY);
      const leaf = await issue(host, validFor([host]), { issuer: stranger });
      return { key: leaf.key, cert: `${leaf.cert}\n${stranger.cert}` };
    },
  };
  return { rootPem: root.cert, certify: (host, fault = 'none') => faults[fault](host) };
}
