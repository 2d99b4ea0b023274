import type { Application } from './application.js';

export const docusaurus: Application = {
  name: 'Docusaurus',
  generator: {
    marker: /docusaurus\.config\.\w+/,
  },
};
