import type { Application } from './application.js';
import { MAY_EXCLUDE_COPIES, textOf, valuesOf } from './settings.js';

export const jekyll: Application = {
  name: 'Jekyll',
  live: {
    proves: { meta: /^generator=jekyll/ },
    isStatic: true,
    address: `In _config.yml, set url. Then run jekyll build and deploy, since jekyll serve puts localhost in its place:
    url: "https://{host}"`,
  },
  generator: {
    marker: /_config\.(?:ya?ml|toml)/,
    baseUrlHelpers: /absolute_?url/,
    feedSetting: /\bjekyll-feed\b/,
    layoutOf(folder) {
      const settings = textOf(folder, /^_config\.ya?ml$/);
      const { names } = folder;
      // A Jekyll site needs no settings file. Other generators have `_posts` too, so the Gemfile
      // must confirm it.
      const isBare =
        names.includes('_posts') && /["'](?:jekyll|github-pages)["']/.test(folder.read('Gemfile'));
      if (!isBare && !names.some((name) => /^_config\.ya?ml$/.test(name))) return undefined;
      const [source = '.'] = valuesOf(settings, 'source');
      // Jupyter Book (`_toc.yml`) and Hexo (`scaffolds`) also call their settings `_config.yml`.
      if (
        names.includes('_toc.yml') ||
        names.includes('scaffolds') ||
        MAY_EXCLUDE_COPIES.test(settings)
      )
        return 'unknown';
      const baseurl = valuesOf(settings, 'baseurl');
      // Octopress has `root`. Settings for another environment may name another path.
      const root = valuesOf(settings, 'root');
      const others = valuesOf(textOf(folder, /^_config.+\.ya?ml$/), 'baseurl');
      const stated = baseurl.some((path) => /\w/.test(path))
        ? baseurl
        : [...baseurl, ...valuesOf(settings, 'url').filter(Boolean)];
      return {
        assets: source,
        sources: [source],
        addresses: [...stated, ...root, ...others],
        needsRoot: root.length > 0,
      };
    },
  },
};
