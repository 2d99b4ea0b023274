import type { Application } from './application.js';
import { valuesOf } from './settings.js';

export const pelican: Application = {
  name: 'Pelican',
  generator: {
    marker: /pelicanconf\.py/,
    layoutOf({ names, read }) {
      if (!names.includes('pelicanconf.py')) return undefined;
      const settings = `${read('pelicanconf.py')}\n${read('publishconf.py')}`;
      const [content = 'content'] = valuesOf(settings, 'PATH');
      const lists = [...settings.matchAll(/^STATIC_PATHS\s*=\s*(?:[[(]([^\])]*))?/gm)].map(
        ([, list = '']) => list,
      );
      const [list = "'images'"] = lists;
      if (
        lists.length > 1 ||
        !/^[^#\n]*["']images\/?["']/m.test(list) ||
        /^STATIC_(?:SAVE_AS|EXCLUDES)\b/m.test(settings)
      )
        return 'unknown';
      return {
        assets: `${content}/images`,
        servedAt: 'images/',
        sources: [content, ...valuesOf(settings, 'THEME')],
        addresses: valuesOf(settings, 'SITEURL').filter(Boolean),
      };
    },
  },
};
