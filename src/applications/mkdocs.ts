import type { Application } from './application.js';
import { MAY_EXCLUDE_COPIES, textOf, valuesOf } from './settings.js';

export const mkdocs: Application = {
  name: 'MkDocs',
  generator: {
    marker: /mkdocs\.ya?ml/,
    layoutOf(folder) {
      const settings = textOf(folder, /^mkdocs\.ya?ml$/);
      if (!settings) return undefined;
      const addresses = valuesOf(settings, 'site_url').filter(Boolean);
      // Documentation is often served under a version or a language, which its host adds.
      const isVersioned =
        folder.names.some((name) => /^\.?readthedocs\./.test(name)) || /\bmike\b/.test(settings);
      if (addresses.length === 0 || isVersioned || MAY_EXCLUDE_COPIES.test(settings))
        return 'unknown';
      const [docs = 'docs'] = valuesOf(settings, 'docs_dir');
      return { assets: docs, sources: [docs], addresses };
    },
  },
};
