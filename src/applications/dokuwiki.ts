import type { Application } from './application.js';

export const dokuwiki: Application = {
  name: 'DokuWiki',
  live: {
    proves: { meta: /^generator=dokuwiki/, cookie: /^DokuWiki=/ },
    address: `In conf/local.php, if it sets baseurl:
    $conf['baseurl'] = 'https://{host}';`,
    sessionCookie: /^dokuwiki$/,
  },
  secrets: {
    files: {
      '/conf/mime.conf': /^jpg\s+image\/jpeg/m,
      '/data/pages/wiki/dokuwiki.txt': /^====== DokuWiki ======/,
    },
  },
};
