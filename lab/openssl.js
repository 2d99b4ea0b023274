// Certificates with any key, digest and extension, made by the openssl command.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const curve = (name) => `ec -pkeyopt ec_paramgen_curve:${name}`;

/** Gives a function that issues certificates into `folder`. One with no `names` is an authority's, unless it says `isLeaf`. */
export function issuerIn(folder) {
  let count = 0;
  return ({
    issuer,
    names,
    isLeaf = Boolean(names),
    commonName,
    key = curve('P-256'),
    digest,
    extensions = [],
  } = {}) => {
    const path = join(folder, `certificate-${count++}`);
    const all = [
      `basicConstraints=critical,CA:${!isLeaf}`,
      ...(names ? [`subjectAltName=${names}`] : []),
      ...extensions,
    ];
    const args = [
      [
        'req',
        '-x509',
        '-nodes',
        '-config',
        '/dev/null',
        '-days',
        '30',
        '-subj',
        `/CN=${commonName ?? `Lab ${count}`}`,
      ],
      ['-newkey', ...key.split(' '), '-keyout', `${path}.key`, '-out', `${path}.pem`],
      issuer ? ['-CA', `${issuer.path}.pem`, '-CAkey', `${issuer.path}.key`] : [],
      digest ? [`-${digest}`] : [],
      ...all.map((extension) => ['-addext', extension]),
    ];
    execFileSync('openssl', args.flat(), { stdio: 'pipe' });
    return {
      path,
      key: readFileSync(`${path}.key`, 'utf8'),
      cert: readFileSync(`${path}.pem`, 'utf8'),
    };
  };
}
