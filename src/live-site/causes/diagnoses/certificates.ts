// A host that a browser cannot reach on https.

import { type Diagnoses, failedAt, hostsOf, searchFor } from './diagnosis.js';

const withoutPort = (host: string): string => host.replace(/:\d+$/, '');

export const OF_CERTIFICATES = {
  'sibling-certificate': ({ siblings = [], siblingFaults = [] }, { host }) => ({
    summary: `Visitors to ${siblings[0]} get a certificate warning`,
    evidence: siblings.map(
      (name) =>
        `${name} answers on https, but ${siblingFaults[0] ?? 'the certificate is for another host'}`,
    ),
    steps: [
      `Get one valid certificate for both names, and serve it with its full chain for both. With certbot, and a -d for each other name that the present one has:
    certbot --expand --no-redirect -d ${withoutPort(host)} -d ${siblings[0]}`,
    ],
  }),

  'host-without-tls'(_facts, _site, breaks) {
    const hosts = hostsOf(breaks.map(failedAt));
    const names = [...new Set(hosts.map(withoutPort))];
    return {
      summary: `The site loads from its own ${hosts.join(' and ')}, where https does not work`,
      steps: [
        `Get a valid certificate that names each such host. With certbot, on the machine that serves it:
    certbot --no-redirect ${names.map((name) => `-d ${name}`).join(' ')}`,
        `Serve it there with its full chain. To see that it works:
${hosts.map((host) => `    try-https check https://${host}/`).join('\n')}`,
      ],
    };
  },

  'stranger-without-https'(_facts, _site, breaks) {
    const hosts = hostsOf(breaks.map(failedAt));
    return {
      summary: `The site now asks ${hosts.join(' and ')} for https, where only http works`,
      steps: [
        `A URL that starts with // follows its page to https, and browsers upgrade pictures, audio and video by themselves. Find these URLs, in the site's sources:
${searchFor(hosts)}`,
        "Serve a copy from the site if its licence allows, or load it from a host that has https, or remove it. Only the host's owner can mend the host.",
      ],
    };
  },
} satisfies Diagnoses;
