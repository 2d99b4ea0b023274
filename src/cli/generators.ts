// Where each static site generator takes files from that it serves as they are.

/** A folder's entries, and the text of a file in it, which is empty if there is none. */
export interface Folder {
  names: readonly string[];
  read(name: string): string;
}

export interface Layout {
  /** The folder whose files are served unchanged, and the path at which they are, from the site's own address. */
  assets: string;
  servedAt?: string;
  /** The folders and files that the site's pages are made from. */
  sources: readonly string[];
  /** Each address or path that the settings give for the site. */
  addresses: readonly string[];
  /** It puts the site's path before some addresses and not before others, so only a site at the root is certain. */
  needsRoot?: boolean;
}

/** Gives nothing for another generator's folder, and `unknown` for settings whose effect is not followed here. */
type Generator = (folder: Folder) => Layout | 'unknown' | undefined;

/** The values of a setting at the top of a YAML, TOML, JSON or Python file. A key in JSON has quotes, and is indented. */
function valuesOf(text: string, key: string): string[] {
  const setting = new RegExp(`^(?:${key}|[ \\t{]*"${key}")[ \\t]*[:=][ \\t]*(?:u?(["'])(.*?)\\1|([^#\\r\\n]*))`, 'gim');
  return [...text.matchAll(setting)].map(
    ([, , quoted, bare = '']) => quoted ?? bare.trim().replace(/^(?:null|~)$/, ''),
  );
}

const textOf = ({ names, read }: Folder, pattern: RegExp): string =>
  names
    .filter((name) => pattern.test(name))
    .map(read)
    .join('\n');

/** An exclusion in the settings may cover the folder of copies, or their type. */
const MAY_EXCLUDE_COPIES = /^[^#\n]*(?:["'\s[/]copies\b[/*"',\]]*\s*(?:$|,)|\*\.(?:png|jpe?g|gif|css)\b)/m;

const hexo: Generator = ({ names, read }) => {
  if (!names.includes('_config.yml') || !/"hexo"\s*:/.test(read('package.json'))) return undefined;
  const settings = read('_config.yml');
  if (MAY_EXCLUDE_COPIES.test(settings)) return 'unknown';
  const [source = 'source'] = valuesOf(settings, 'source_dir');
  const addresses = [...valuesOf(settings, 'url'), ...valuesOf(settings, 'root')];
  return { assets: source, sources: [source, 'themes'], addresses, needsRoot: true };
};

const jekyll: Generator = (folder) => {
  const settings = textOf(folder, /^_config\.ya?ml$/);
  const { names } = folder;
  // Jekyll needs no settings, but other generators use its names for folders too.
  const isBare = names.includes('_posts') && /["'](?:jekyll|github-pages)["']/.test(folder.read('Gemfile'));
  if (!isBare && !names.some((name) => /^_config\.ya?ml$/.test(name))) return undefined;
  const [source = '.'] = valuesOf(settings, 'source');
  // Jupyter Book names its settings alike.
  if (names.includes('_toc.yml') || names.includes('scaffolds') || MAY_EXCLUDE_COPIES.test(settings)) return 'unknown';
  const baseurl = valuesOf(settings, 'baseurl');
  // Octopress has `root`. Settings for another environment may name another path.
  const root = valuesOf(settings, 'root');
  const others = valuesOf(textOf(folder, /^_config.+\.ya?ml$/), 'baseurl');
  const stated = baseurl.some((path) => /\w/.test(path))
    ? baseurl
    : [...baseurl, ...valuesOf(settings, 'url').filter(Boolean)];
  return { assets: source, sources: [source], addresses: [...stated, ...root, ...others], needsRoot: root.length > 0 };
};

const HUGO_SETTINGS = /^(?:hugo|config)\.(?:toml|ya?ml|json)$/;

const zola: Generator = ({ names, read }) => {
  const addresses = valuesOf(read('config.toml'), 'base_url');
  if (addresses.length === 0 || !names.includes('content')) return undefined;
  return { assets: 'static', sources: ['content', 'templates', 'static', 'sass', 'themes'], addresses };
};

const hugo: Generator = (folder) => {
  const inner = ['_default', 'production'].flatMap((environment) =>
    ['hugo', 'config', 'module', 'languages'].flatMap((name) =>
      ['toml', 'yaml', 'yml', 'json'].map((ending) => folder.read(`config/${environment}/${name}.${ending}`)),
    ),
  );
  const settings = [textOf(folder, HUGO_SETTINGS), ...inner].join('\n');
  const addresses = valuesOf(settings, 'baseURL');
  const isNamed = folder.names.some((name) => name.startsWith('hugo.') && HUGO_SETTINGS.test(name));
  const hasParts = folder.names.some((name) => /^(?:content|layouts|archetypes|themes)$/.test(name));
  if (!isNamed && !(hasParts && /\bbaseURL\b/i.test(settings))) return undefined;
  if (/\b(?:staticDir\d*|mounts)\b/i.test(settings)) return 'unknown';
  return {
    assets: 'static',
    sources: ['content', 'layouts', 'static', 'assets', 'data', 'themes', ...valuesOf(settings, 'contentDir')],
    addresses,
    needsRoot: valuesOf(settings, '(?:canonify|relative)URLs').includes('true'),
  };
};

const pelican: Generator = ({ names, read }) => {
  if (!names.includes('pelicanconf.py')) return undefined;
  const settings = `${read('pelicanconf.py')}\n${read('publishconf.py')}`;
  const [content = 'content'] = valuesOf(settings, 'PATH');
  const lists = [...settings.matchAll(/^STATIC_PATHS\s*=\s*(?:[[(]([^\])]*))?/gm)].map(([, list = '']) => list);
  const [list = "'images'"] = lists;
  if (lists.length > 1 || !/^[^#\n]*["']images\/?["']/m.test(list) || /^STATIC_(?:SAVE_AS|EXCLUDES)\b/m.test(settings))
    return 'unknown';
  return {
    assets: `${content}/images`,
    servedAt: 'images/',
    sources: [content, ...valuesOf(settings, 'THEME')],
    addresses: valuesOf(settings, 'SITEURL').filter(Boolean),
  };
};

const mkDocs: Generator = (folder) => {
  const settings = textOf(folder, /^mkdocs\.ya?ml$/);
  if (!settings) return undefined;
  const addresses = valuesOf(settings, 'site_url').filter(Boolean);
  // Documentation is often served under a version or a language, which its host adds.
  const isVersioned = folder.names.some((name) => /^\.?readthedocs\./.test(name)) || /\bmike\b/.test(settings);
  if (addresses.length === 0 || isVersioned || MAY_EXCLUDE_COPIES.test(settings)) return 'unknown';
  const [docs = 'docs'] = valuesOf(settings, 'docs_dir');
  return { assets: docs, sources: [docs], addresses };
};

/** Its settings are a program, so one that mentions a path for the site or its assets is not followed. */
const scripted =
  (settingsFile: RegExp, assets: string, paths: RegExp): Generator =>
  (folder) => {
    if (!folder.names.some((name) => settingsFile.test(name))) return undefined;
    return paths.test(textOf(folder, settingsFile))
      ? 'unknown'
      : { assets, sources: ['src', 'content', assets], addresses: [] };
  };

/** The first that knows a folder counts. */
export const GENERATORS: readonly Generator[] = [
  hexo,
  zola,
  hugo,
  pelican,
  mkDocs,
  scripted(/^astro\.config\.\w+$/, 'public', /\b(?:base|publicDir|root)\b/),
  scripted(/^gatsby-config\.\w+$/, 'static', /\b(?:path|asset)Prefix\b/),
  jekyll,
];
