import type { Application } from './application.js';
import { scripted } from './settings.js';

export const gatsby: Application = {
  name: 'Gatsby',
  // Next.js has a setting of the same name and meaning.
  files: { assetSettings: /assetPrefix/ },
  generator: {
    layoutOf: scripted(/^gatsby-config\.\w+$/, 'static', /\b(?:path|asset)Prefix\b/),
  },
};
