import type { Application } from './application.js';

export const eleventy: Application = {
  name: 'Eleventy',
  generator: {
    marker: /\.eleventy\.c?js|eleventy\.config\.\w+/,
    baseUrlFile: /_data\/(?:site|meta(?:data)?)/,
  },
};
