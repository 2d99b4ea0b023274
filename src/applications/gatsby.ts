import type { Application } from './application.js';
import { scripted } from './settings.js';

export const gatsby: Application = {
  name: 'Gatsby',
  generator: {
    layoutOf: scripted(/^gatsby-config\.\w+$/, 'static', /\b(?:path|asset)Prefix\b/),
  },
};
