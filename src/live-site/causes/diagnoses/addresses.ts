// A site that writes a wrong address: its own with http, or one that only its developer can reach.

import { behindProxy, rewriting, STORED } from '../steps.js';
import { type Diagnoses, failedAt, hostsOf, searchFor } from './diagnosis.js';

export const OF_ADDRESSES = {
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
    const isFolder =
      downgrades.length > 0 && downgrades.every(([from, to]) => pathOf(to) === `${pathOf(from)}/`);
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

  'development-address': ({ development = [] }, _, breaks) => ({
    summary: 'A page requests localhost or a private address, which visitors cannot reach',
    evidence: development.map(([url, initiator]) => `${url}, asked for by ${initiator}`),
    steps: [
      `A setting for development went into the build. Set the public address, or a path such as /api, and build again. To find it, in the sources:
${searchFor(hostsOf([...development.map(([url]) => url), ...breaks.map(failedAt)]))}`,
    ],
  }),
} satisfies Diagnoses;
