import type { Application } from './application.js';

export const yoast: Application = {
  name: 'Yoast SEO',
  tables: {
    signs: [['yoast_indexable.permalink']],
    afterwards:
      'run `wp yoast index --reindex --skip-confirmation`, since its index has a copy of every address',
  },
};
