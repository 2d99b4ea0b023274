import type { Application } from './application.js';

export const sphinx: Application = {
  name: 'Sphinx',
  // `intersphinx_mapping` names the places from which an index of links is fetched.
  files: { linkSettings: /html_baseurl|intersphinx_mapping|extlinks/ },
  generator: {
    marker: /conf\.py/,
  },
};
