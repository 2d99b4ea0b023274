import type { Application } from './application.js';
import { textOf, valuesOf } from './settings.js';

const HUGO_SETTINGS = /^(?:hugo|config)\.(?:toml|ya?ml|json)$/;

export const hugo: Application = {
  name: 'Hugo',
  live: {
    proves: { meta: /^generator=hugo/ },
    isStatic: true,
    address: `In hugo.toml or config.toml, set baseURL, with any path that it has now. Then run hugo and deploy, since hugo server puts localhost in its place:
    baseURL = 'https://{host}/'`,
  },
  generator: {
    marker: /hugo\.\w+/,
    baseUrlFile: /hugo/,
    baseUrlHelpers: /abs(?:Lang)?URL|(?<!Rel)Permalink/,
    builtInFeed: { key: /^baseurl$/i, unless: /^disable(?:Kinds|RSS)\b.*(?:rss|true)/im },
    // Zola has a `config.toml` and `content` too, but keeps its layouts in `templates`.
    anchorsHaveTargets: (names) =>
      names.some((name) => HUGO_SETTINGS.test(name) || name === 'config') &&
      names.some((name) => /^(?:content|archetypes|hugo\..*)$/.test(name)) &&
      !names.includes('templates'),
    layoutOf(folder) {
      const inner = ['_default', 'production'].flatMap((environment) =>
        ['hugo', 'config', 'module', 'languages'].flatMap((name) =>
          ['toml', 'yaml', 'yml', 'json'].map((ending) =>
            folder.read(`config/${environment}/${name}.${ending}`),
          ),
        ),
      );
      const settings = [textOf(folder, HUGO_SETTINGS), ...inner].join('\n');
      const addresses = valuesOf(settings, 'baseURL');
      const isNamed = folder.names.some(
        (name) => name.startsWith('hugo.') && HUGO_SETTINGS.test(name),
      );
      const hasParts = folder.names.some((name) =>
        /^(?:content|layouts|archetypes|themes)$/.test(name),
      );
      if (!isNamed && !(hasParts && /\bbaseURL\b/i.test(settings))) return undefined;
      if (/\b(?:staticDir\d*|mounts)\b/i.test(settings)) return 'unknown';
      return {
        assets: 'static',
        sources: [
          'content',
          'layouts',
          'static',
          'assets',
          'data',
          'themes',
          ...valuesOf(settings, 'contentDir'),
        ],
        addresses,
        needsRoot: valuesOf(settings, '(?:canonify|relative)URLs').includes('true'),
      };
    },
  },
};
