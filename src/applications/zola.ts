import type { Application } from './application.js';
import { valuesOf } from './settings.js';

export const zola: Application = {
  name: 'Zola',
  generator: {
    feedSetting: /^generate_feeds? *= *true/,
    layoutOf({ names, read }) {
      const addresses = valuesOf(read('config.toml'), 'base_url');
      if (addresses.length === 0 || !names.includes('content')) return undefined;
      return {
        assets: 'static',
        sources: ['content', 'templates', 'static', 'sass', 'themes'],
        addresses,
      };
    },
  },
};
