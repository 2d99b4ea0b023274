// A server whose configuration for https is not the one that it has for http.

import type { Site } from '../site.js';
import type { Diagnoses } from './diagnosis.js';

function servingSameSite({ fronts }: Site): string {
  const hosting = fronts.find(({ isHosting }) => isHosting);
  if (hosting)
    return `At ${hosting.name}, see that {name} belongs to this site, and that the last deployment has all its files.`;
  return (
    fronts.find(({ sameSite }) => sameSite)?.sameSite ??
    'The server that holds the site needs a virtual host for {name} on https, with all that the one for http has: its root, aliases, rewrite rules and handlers.'
  );
}

export const OF_VIRTUAL_HOSTS = {
  'other-site-on-https': (_, site) => ({
    summary: "https serves another site than http does, such as the server's default one",
    steps: [servingSameSite(site)],
  }),

  'front-page-everywhere': (_, site) => ({
    summary: 'https gives the front page at every address',
    steps: [
      'Have each redirect and proxy rule keep the path and the query. One that ends in the host alone, such as https://{host}/, drops them.',
      servingSameSite(site),
    ],
  }),

  'missing-on-https': (_, site) => ({
    summary: 'Addresses that the site had on http are missing on https',
    steps: [servingSameSite(site)],
  }),
} satisfies Diagnoses;
