import type { Application } from './application.js';

export const dokuwiki: Application = {
  name: 'DokuWiki',
  secrets: {
    files: {
      '/conf/mime.conf': /^jpg\s+image\/jpeg/m,
      '/data/pages/wiki/dokuwiki.txt': /^====== DokuWiki ======/,
    },
  },
};
