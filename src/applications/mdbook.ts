import type { Application } from './application.js';

export const mdbook: Application = {
  name: 'mdBook',
  generator: {
    marker: /book\.toml/,
  },
};
