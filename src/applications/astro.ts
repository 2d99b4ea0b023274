import type { Application } from './application.js';
import { scripted } from './settings.js';

export const astro: Application = {
  name: 'Astro',
  generator: {
    marker: /astro\.config\.\w+/,
    layoutOf: scripted(/^astro\.config\.\w+$/, 'public', /\b(?:base|publicDir|root)\b/),
  },
};
