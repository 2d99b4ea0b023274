import type { Application } from './application.js';
import { MAY_EXCLUDE_COPIES, valuesOf } from './settings.js';

export const hexo: Application = {
  name: 'Hexo',
  generator: {
    baseUrlHelpers: /full_url_for/,
    feedSetting: /\bhexo-generator-feed\b/,
    layoutOf({ names, read }) {
      if (!names.includes('_config.yml') || !/"hexo"\s*:/.test(read('package.json')))
        return undefined;
      const settings = read('_config.yml');
      if (MAY_EXCLUDE_COPIES.test(settings)) return 'unknown';
      const [source = 'source'] = valuesOf(settings, 'source_dir');
      const addresses = [...valuesOf(settings, 'url'), ...valuesOf(settings, 'root')];
      return { assets: source, sources: [source, 'themes'], addresses, needsRoot: true };
    },
  },
};
