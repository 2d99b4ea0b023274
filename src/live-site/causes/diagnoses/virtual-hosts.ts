// A server whose configuration for https is not the one that it has for http.

import type { Diagnoses } from './diagnosis.js';

export const OF_VIRTUAL_HOSTS = {
  'other-site-on-https': () => ({
    summary: 'https serves another site than http does',
    steps: [
      'The server has no virtual host for {host} on https, so its default one answers. Add one, with the name, the root and the rules of the one for http.',
    ],
  }),

  'front-page-everywhere': () => ({
    summary: 'https gives the front page at every address',
    steps: [
      'Have each redirect keep the path and the query, and give the virtual host for https the rewrite rules of the one for http.',
    ],
  }),

  'missing-on-https': () => ({
    summary: 'Addresses that the site had on http are missing on https',
    steps: [
      'Give the virtual host for https all that the one for http has: its root, aliases, rewrite rules and handlers.',
    ],
  }),
} satisfies Diagnoses;
