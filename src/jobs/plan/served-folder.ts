// Finds a folder that the site is sure to serve, to suggest for `--copy-to`. A copy anywhere else
// would turn a picture that loads into a 404.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Folder, Layout } from '../../applications/application.js';
import { APPLICATIONS, anyApplication } from '../../applications/list.js';
import type { Finding } from '../../base/model.js';
import { wholeWord } from '../../base/regexp.js';
import { nameFrom, repositoryOf } from '../../base/storage/paths.js';
import { parseUrl } from '../../text/rules/urls.js';

interface ServedFolder {
  copyTo: string;
  copyUrl: string;
}

interface Site extends Layout {
  root: string;
}

/** A file or folder that cannot be read is no evidence, so it counts as empty, not as an error. */
function orElse<Value>(otherwise: Value, read: () => Value): Value {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

const folderAt = (path: string): Folder => ({
  names: orElse([], () => readdirSync(path)),
  read: (name) => orElse('', () => readFileSync(join(path, name), 'utf8')),
});

const hasFile = (folder: string, pattern: RegExp): boolean =>
  folderAt(folder).names.some((name) => pattern.test(name));

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep, 1)[0] !== '..' && !isAbsolute(way);
}

/** Lists a folder and then its parents, up to `top` or else to the root of the file system. */
const foldersUpFrom = (folder: string, top?: string): string[] =>
  folder === top || dirname(folder) === folder
    ? [folder]
    : [folder, ...foldersUpFrom(dirname(folder), top)];

const INDEX = /^index\.html?$/;
const PAGE = /\.(?:[sx]?html?|php)$/i;
/**
 * A file with one of these names shows that a program builds or runs the site, whose files may then
 * be served from anywhere.
 */
const BUILD_FILE = wholeWord(
  `(?:package|composer|deno)\\.json (?:Gem|Rake|Make|Docker|Proc)file go\\.mod pom\\.xml _?config\\.\\w+ ${anyApplication(({ files }) => files?.settingsFile)}
  .*\\.(?:config\\.\\w+|toml|py|rb|ru|csproj|cabal|gradle) _(?:layouts|includes|posts)`,
);
const NOT_SERVED_AS_IT_IS = wholeWord(
  '_site dist build out output src source templates? views layouts themes? static',
);

/** Whether an index page shows that it is a template, or is not at the root of its site. */
function isNoHomePage(html: string, root: string): boolean {
  if (/^---|\{%|\{\{|<%|<base\s/i.test(html)) return true;
  const canonical =
    /<link\s(?=[^>]*rel=["']?canonical)[^>]*href=["']?([^"'\s>]+)/i.exec(html)?.[1] ?? '/';
  if (!/^\/(?:index\.html?)?$/.test(parseUrl(canonical, 'https://site.invalid')?.pathname ?? ''))
    return true;
  const fromRoot = [...html.matchAll(/\s(?:src|href)=["']?\/([\w./-]+\.\w+)/gi)].flatMap(
    ([, path = '']) => (path.startsWith('/') ? [] : path),
  );
  return fromRoot.length > 0 && !fromRoot.some((path) => existsSync(join(root, path)));
}

/**
 * Finds a site whose files are served as they are, with no build. Its root is the highest of
 * `folders` that has an index page.
 */
function plainSiteAmong(folders: readonly string[]): Site | undefined {
  const root = folders.findLast((path) => hasFile(path, INDEX));
  if (root === undefined || NOT_SERVED_AS_IT_IS.test(basename(root))) return undefined;
  if (folders.some((path) => hasFile(path, BUILD_FILE))) return undefined;
  // Pages in a folder above `root` show that it is only a section of a site.
  const above = folders.slice(folders.indexOf(root) + 1);
  const isSection = above.some((path) => hasFile(path, PAGE));
  const hasIndexAbove = !existsSync(join(root, '.git')) && existsSync(join(root, '../index.html'));
  const { read } = folderAt(root);
  if (isSection || hasIndexAbove || isNoHomePage(read('index.html') || read('index.htm'), root))
    return undefined;
  return { root, assets: '.', sources: ['.'], addresses: [] };
}

function siteAround(folder: string, cwd: string): Site | undefined {
  const repository = repositoryOf(folder);
  const top = repository && resolve(repository);
  for (const root of foldersUpFrom(folder, top)) {
    const here = folderAt(root);
    for (const { generator } of APPLICATIONS) {
      const layout = generator?.layoutOf?.(here);
      // A theme has settings for its example, and is part of the site above it.
      if (layout && basename(dirname(root)) !== 'themes')
        return layout === 'unknown' ? undefined : { ...layout, root };
    }
  }
  return plainSiteAmong(foldersUpFrom(folder, top ?? (isInside(folder, cwd) ? cwd : folder)));
}

/**
 * GitHub Pages serves a repository under /NAME/, unless it has a domain in a CNAME file or is named
 * OWNER.github.io.
 */
function mayBeProjectPage({ root, assets }: Site): boolean {
  const repository = repositoryOf(root);
  if (!repository || [root, join(root, assets)].some((path) => existsSync(join(path, 'CNAME'))))
    return false;
  const remote = /github\.com[:/][^/\s]+\/(\S+)/.exec(
    folderAt(repository).read('.git/config'),
  )?.[1];
  return remote !== undefined && !/\.github\.(?:io|com)(?:\.git)?$/i.test(remote);
}

/**
 * The path of the site's own address, with a slash at each end. It is undefined if the site's
 * settings leave it in doubt.
 */
function pathOf(site: Site): string | undefined {
  const paths = new Set(
    site.addresses.map((address) => {
      const [, path] =
        /^(?:(?:https?:)?\/\/[\w.:-]+(?=\/|$)|(?=\/|[\w-]*$))([\w./~-]*)$/.exec(address) ?? [];
      return path === undefined ? undefined : `/${path}/`.replace(/\/+/g, '/');
    }),
  );
  if (paths.size === 0) return mayBeProjectPage(site) ? undefined : '/';
  const [path] = paths;
  return paths.size === 1 && (path === '/' || !site.needsRoot) ? path : undefined;
}

/**
 * Files such as README.md are read on a code host, where a path from the site's root leads nowhere.
 */
const ABOUT_THE_PROJECT = /^(?:readme|contributing|changelog)\b/i;
const BUILT = /^(?:_site|node_modules)\b/;

function isSourceOf({ root, sources }: Site, file: string): boolean {
  const inner = relative(root, file);
  return (
    !ABOUT_THE_PROJECT.test(inner) &&
    !BUILT.test(inner) &&
    sources.some((one) => isInside(file, join(root, one)))
  );
}

/**
 * Whether a line is in front matter or a data file. A template may put the site's path before such
 * a value, which would then have that path twice.
 */
function isData(file: string, line: number): boolean {
  const frontMatter =
    /^(---|\+\+\+)\r?\n.*?\n\1/s.exec(folderAt(dirname(file)).read(basename(file)))?.[0] ?? '';
  return (
    /\.(?:ya?ml|toml|json)$/.test(file) ||
    (frontMatter !== '' && line <= frontMatter.split('\n').length)
  );
}

/**
 * Gives values for `--copy-to` and `--copy-url`, but only if the files show that all of `findings`
 * are in one site, and at what address that site serves a folder.
 */
export function servedFolderFor(
  findings: readonly Finding[],
  cwd: string,
): ServedFolder | undefined {
  // A finding in a database row does not show where its site keeps files.
  if (findings.some(({ file, table }) => file === undefined || table !== undefined))
    return undefined;
  const places = findings.map(({ file = '', line = 1 }) => ({ file: resolve(cwd, file), line }));
  const [site, ...others] = [...new Set(places.map(({ file }) => dirname(file)))].map((one) =>
    siteAround(one, cwd),
  );
  if (!site || others.some((other) => other?.root !== site.root)) return undefined;
  const path = pathOf(site);
  if (path === undefined || !/^[\w ./-]+$/.test(site.assets)) return undefined;
  if (
    places.some(({ file, line }) => !isSourceOf(site, file) || (path !== '/' && isData(file, line)))
  )
    return undefined;
  return {
    copyTo: nameFrom(cwd, join(site.root, site.assets, 'copies')),
    copyUrl: `${path}${site.servedAt ?? ''}copies/`,
  };
}
