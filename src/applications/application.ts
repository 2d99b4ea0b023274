// All that can be said of one program or site generator. Every part is optional, and a stage reads only its own.

/** How a program is known on a live site. */
export interface Signs {
  /** Tried on lines of the form `name: value`, in lower case. Of a cookie only the name is there. */
  headers: RegExp;
  markup?: RegExp;
}

/** For the audit. In advice, a line that is indented by four spaces is to be copied, and `{host}` is filled in. */
export interface LiveSite extends Signs {
  /** The setting that makes it take the visitor's scheme from a proxy, and nothing more where it can be told so. */
  trust: string;
  /** The other headers that it then takes on the proxy's word. */
  alsoBelieves?: string;
  /** The setting that makes its session cookie `Secure`, where `trust` alone does not. */
  cookie?: string;
  /** With that setting it sends no cookie at all, unless the proxy tells it of https. */
  cookieNeedsScheme?: true;
  /** The names of its session cookies, if they have no word such as `session` in them. */
  sessionCookie?: RegExp;
  /** What `--database` takes for it. */
  database?: string;
  /** The folders to rewrite together with the database. Default: the whole of the site's folder. */
  sourceFolders?: string;
  /** It keeps its own address in its database. */
  storesAddress?: true;
  /** Paths that it redirects to https although they set a cookie, so that a loop there is a proxy's fault. */
  insistsOnHttps?: RegExp;
  /** What marks a `<link>` that it writes with its own address. */
  ownLink?: RegExp;
}

/** For `check`: what a server must not give to strangers. */
export interface Secrets {
  /** By path: `php` for source, `sqlite` for a database, or else a pattern for how the file begins. */
  files: Readonly<Record<string, 'php' | 'sqlite' | RegExp>>;
  /** Folders that often have a password. */
  folders?: readonly string[];
}

/** What its schema does not show. Tables are named without the prefix that they may share. */
export interface Tables {
  /** Each is a table and a column that it has, and any one list is enough. */
  signs: string[][];
  /** Where its own address is set, in words for the report. */
  address: string;
  /** Tables that record what was, and so must not change. */
  history?: RegExp;
  /** Tables, or a table's column after a dot, that it fills again by itself. */
  cache?: RegExp;
  /** The syntax of a column, or of a key in JSON, by its name. */
  syntaxes?: Readonly<Record<string, 'markdown' | 'code'>>;
  /** What to run once the database has changed. It completes a sentence. */
  afterwards: string;
}

/** A dump may lack the definitions by which an application is known, so these go by a table's name alone. */
export interface Rows {
  /** The rows that hold the site's own address: the name of a setting, with its value in the next cell. */
  addressSettings: { table: RegExp; name: RegExp };
  /** The column that finds a row, for a dump that does not define its tables. The first that matches counts. */
  keys: readonly (readonly [table: RegExp, column: string])[];
  /** A column of identifiers that look like addresses, with its place for a dump that names no columns. */
  identifier: { table: RegExp; index: number; column: string };
  /** Columns by which a person would know a row. */
  titles: string;
  /** Tables whose rows are known by that title alone, and tables whose rows belong to the id in their second column. */
  titled: RegExp;
  attached: RegExp;
}

/** A helper that takes a URL. It means the same in any language. */
export interface Helper {
  /** Counts from 0. */
  argument: number;
  takes: 'script' | 'style' | 'image' | 'media' | 'icon' | 'link';
}

/** What the names and the text of its files show. Names are matched whole. */
export interface Files {
  /** Folders that its own release fills. */
  coreFolders?: RegExp;
  /** Files that its release puts beside a certain folder. */
  coreFiles?: { beside: RegExp; names: RegExp };
  /** A file that lies only in the folder that is served. */
  rootFile?: string;
  /** The file of its settings, which shows that a program runs the site. */
  settingsFile?: RegExp;
  /** What the first lines of one of its migrations have. */
  migration?: RegExp;
  /** Its name in the first comment of a dump that it wrote for MySQL. */
  dumpBanner?: string;
  /** What marks an export that has the form of a feed, but goes back into the site. */
  exportMark?: string;
  /** How a comment starts that holds, as JSON, the settings of the markup after it. */
  blockComment?: RegExp;
  /** Settings that only ever end up as links. */
  linkSettings?: RegExp;
  /** A handler that its `.htaccess` files name so that files are sent as they are. In lower case. */
  plainHandler?: RegExp;
}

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

export interface Generator {
  /** A file that shows its folder to be a site, in which `tests` may be only a section. */
  marker?: RegExp;
  /** The data file that holds the site's base URL, without its ending, if it is not called `config` or `_config`. */
  baseUrlFile?: RegExp;
  /** What puts the base URL before a path in a template. */
  baseUrlHelpers?: RegExp;
  /** In its settings, what turns on a feed whose ids are made from the base URL. The first word is reported. */
  feedSetting?: RegExp;
  /** It makes such a feed anyway. The key of its base URL shows that it is this generator. */
  builtInFeed?: { key: RegExp; unless: RegExp };
  /** Gives nothing for another generator's folder, and `unknown` for settings whose effect is not followed here. */
  layoutOf?(folder: Folder): Layout | 'unknown' | undefined;
}

export interface Application {
  name: string;
  live?: LiveSite;
  secrets?: Secrets;
  tables?: Tables;
  rows?: Rows;
  /** By the name of the function. */
  helpers?: Readonly<Record<string, Helper>>;
  files?: Files;
  generator?: Generator;
}
