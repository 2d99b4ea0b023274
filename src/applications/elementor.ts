import type { Application } from './application.js';

export const elementor: Application = {
  name: 'Elementor',
  tables: {
    signs: [['e_events.event_data']],
    rowSign: /\b_elementor_/,
    afterwards:
      'run `wp elementor flush-css`, since its style sheets under wp-content/uploads/elementor keep the old addresses',
  },
};
