// Each cause that we know: the facts that show it, and the steps that mend it.

import type { Cause } from '../../base/model.js';
import type { SiteFacts } from './facts.js';
import type { Site, Steps } from './steps.js';
import { behindProxy, rewriting, STORED, securingCookie } from './steps.js';

interface Diagnosis {
  summary: string;
  evidence: string[];
  steps: Steps;
}

export const MOST_EVIDENCE = 5;

export const DIAGNOSES: Record<Cause['id'], (facts: SiteFacts, site: Site) => Diagnosis> = {
  'proxy-loop': ({ selfRedirects = [] }, site) => ({
    summary: 'https redirects to itself: a proxy speaks http to a server that insists on https',
    evidence: selfRedirects.map((url) => `${url} redirects to itself`),
    steps: [...behindProxy(site), site.front?.redirect],
  }),

  'own-http-addresses'({ addresses = [], knowsHttps }, site) {
    const has = (origin: string): boolean => addresses.some((address) => address.origin === origin);
    const isSetting = has('generated') || (has('template') && !knowsHttps);
    const isStored = site.application?.storesAddress || !site.application || has('content');
    return {
      summary: isSetting
        ? `${site.application?.name ?? 'The site'} does not know that it is on https, and writes its own address with http`
        : "Old content spells the site's own address with http",
      evidence: addresses.map(({ url, context, source }) => `${url} as ${context}, in ${source}`),
      steps: isSetting
        ? [...behindProxy(site), isStored && rewriting(site, STORED)]
        : [rewriting(site, 'Upgrade the addresses')],
    };
  },

  'redirect-through-http'({ downgrades = [] }, site) {
    const pathOf = (href: string): string => new URL(href).pathname;
    const isFolder = downgrades.every(([from, to]) => pathOf(to) === `${pathOf(from)}/`);
    const folders =
      isFolder &&
      (site.front?.folders ?? 'Have the server that adds the slash redirect by a path alone.');
    return {
      summary:
        'An https address of the site redirects to http, since a server behind the proxy takes itself to be on http',
      evidence: downgrades.map(([from, to]) => `${from} redirects to ${to}`),
      steps:
        folders && !site.application
          ? [folders]
          : [
              ...behindProxy(site),
              site.application?.storesAddress && rewriting(site, STORED),
              folders,
            ],
    };
  },

  'development-address': ({ development = [] }) => ({
    summary: 'A page requests localhost or a private address, which visitors cannot reach',
    evidence: development.map(([url, initiator]) => `${url}, asked for by ${initiator}`),
    steps: [
      'A setting for development went into the build. Set the public address, or a path such as /api, and build again. To find it, in the sources:',
      `    grep -rnF ${[...new Set(development.map(([url]) => `-e '${new URL(url).host.replaceAll("'", '')}'`))].slice(0, MOST_EVIDENCE).join(' ')} .`,
    ],
  }),

  'cookie-without-secure'({ cookies = [] }, site) {
    const ofPhp =
      cookies.includes('PHPSESSID') &&
      'In a php.ini or .user.ini that no site on http shares:\n    session.cookie_secure = 1';
    return {
      summary: 'A session cookie lacks Secure, so browsers also send it over http',
      evidence: cookies.map((name) => `the cookie ${name}`),
      steps: [
        ofPhp,
        ...(ofPhp && cookies.length === 1 ? [] : securingCookie(site, cookies)),
        'After this, nobody can stay logged in over http.',
      ],
    };
  },

  'sibling-certificate': ({ siblings = [], siblingFaults = [] }, { host }) => ({
    summary: `Visitors to ${siblings[0]} get a certificate warning`,
    evidence: siblings.map(
      (name) =>
        `${name} answers on https, but ${siblingFaults[0] ?? 'the certificate is for another host'}`,
    ),
    steps: [
      'Get one valid certificate for both names, and serve it with its full chain for both. With certbot, and a -d for each other name that the present one has:',
      `    certbot --expand --no-redirect -d ${host.replace(/:\d+$/, '')} -d ${siblings[0]}`,
    ],
  }),
};
