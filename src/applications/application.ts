// Everything that can be recorded about one program or site generator. Each part of `Application`
// is optional, though a part that is there has some required fields. A stage reads only its own.

/**
 * The places of a response in which a program may show itself. A page's text is not among them, and
 * nor are its links, since a page may well speak of a program that it does not run on.
 * - `header`: a lower-case line of the form `name: value`, with a line for each `Server`.
 * - `cookie`: a `Set-Cookie` header's value, as it was sent.
 * - `meta`: a `<meta>` element, as lower-case `name=content`.
 * - `rel`: the `rel` of a `<link>`.
 * - `path`: the path of a script or a `<link>` on the site's own host.
 * - `field`: the name of an `<input>`.
 * - `attribute`: the name of an attribute of a `<form>`, an `<input>` or a `<script>`.
 */
export type Place = 'header' | 'cookie' | 'meta' | 'rel' | 'path' | 'field' | 'attribute';
export type Patterns = Partial<Record<Place, RegExp>>;

/** How a program is recognized on a live site. `live-site/causes/software.ts` weighs these. */
export interface Signs {
  /** Any one of these is enough to name the program. */
  proves?: Patterns;
  /** Few other programs show these. With one alone, the program is offered as a possibility. */
  suggests?: Patterns;
  /** Many other programs show these too, so they only add to other signs. */
  hints?: Patterns;
}

/**
 * What the audit needs to know. Each piece of advice is one step of a fix. In it, a line indented by
 * four spaces is code to be copied, and `{host}` is filled in.
 */
export interface LiveSite extends Signs {
  /** The names of the programs that this one is built on or runs in, whose signs it shows too. */
  builtOn?: readonly string[];
  /** The program writes files once, and so never sees a request or a proxy. */
  isStatic?: true;
  /**
   * Advice on the setting that makes the program take the visitor's scheme from a proxy. Where the
   * program allows it, the setting trusts no other header. A program that reads `X-Forwarded-Proto`
   * by itself has none.
   */
  trust?: string;
  /** The other forwarded headers that the program trusts once `trust` is applied. */
  alsoBelieves?: readonly string[];
  /** Advice on the setting that holds the site's own address. */
  address?: string;
  /** Advice on the setting that lists the values of `Host` which the program accepts. */
  allowHost?: string;
  /** How a login fails if the program takes itself to be on http. It is part of a sentence. */
  loginFault?: string;
  /** Advice on making the session cookie `Secure`, where `trust` and `address` do not do so. */
  cookie?: string;
  /** With the `cookie` setting, the program sends no cookie unless the proxy reports https. */
  cookieNeedsScheme?: true;
  /** The lower-case names of session cookies that the program sets, or has a setting for. */
  sessionCookie?: RegExp;
  /** The names of cookies whose value is the address that the program takes for its own. */
  addressCookie?: RegExp;
  /** The value of `--database` to suggest for this program. */
  database?: string;
  /** The folders to rewrite together with the database. Default: the whole of the site's folder. */
  sourceFolders?: string;
  /** The program keeps the site's address in its database. */
  storesAddress?: true;
  /**
   * Paths that the program redirects to https although they set a cookie, so that a redirect loop
   * there is a proxy's fault.
   */
  insistsOnHttps?: RegExp;
  /** Identifies a `<link>` element that the program writes with the site's own address. */
  ownLink?: RegExp;
}

/** For `check`: what a server must not give to strangers. */
export interface Secrets {
  /**
   * How to recognize each file, by path: `php` for source code, `sqlite` for a database, or else a
   * pattern for how the file begins.
   */
  files: Readonly<Record<string, 'php' | 'sqlite' | RegExp>>;
  /** Folders that are often protected by a password. */
  folders?: readonly string[];
}

/**
 * What a schema does not show about the program's tables. Tables are named without the prefix that
 * they may share.
 */
export interface Tables {
  /**
   * Lists of `table.column` names. A database that has every name of any one list belongs to this
   * program.
   */
  signs: string[][];
  /** Matches the label of a row that only this program writes, for one that may have no table. */
  rowSign?: RegExp;
  /**
   * Where the site's own address is set. The text completes "Its own address is set by …". A plugin
   * has none.
   */
  address?: string;
  /**
   * Tables that record history, such as revisions and logs, and so must not change. This and
   * `cache` must match a whole name, so write them as `wholeWord('first second')`.
   */
  history?: RegExp;
  /** Tables, or `table.column` names, that the program refills by itself. They are not read. */
  cache?: RegExp;
  /** `table.column` names by whose exact text the program looks rows up. */
  lookups?: RegExp;
  /** `table.column` names of digests that the program works as well without. */
  hints?: RegExp;
  /** The syntax of a column, or of a key in JSON, by its name. */
  syntaxes?: Readonly<Record<string, 'markdown' | 'code'>>;
  /** What to do after a rewrite. The text completes "Once the database has changed, …". */
  afterwards: string;
}

/**
 * Knowledge that goes by a table's name alone, since a dump may lack the definitions by which an
 * application is recognized.
 */
export interface Rows {
  /**
   * The rows that hold the site's own address: the name of a setting, with its value in the next
   * cell. `advice` says how to change one that is only a scheme, and so no URL.
   */
  addressSettings: { table: RegExp; name: RegExp; advice?: string };
  /**
   * The key column of each table, for a dump that does not define its tables. The first match wins.
   */
  keys?: readonly (readonly [table: RegExp, column: string])[];
  /**
   * A column of identifiers that look like URLs. `index` finds it in a dump that names no columns.
   */
  identifier?: { table: RegExp; index: number; column: string };
  /** The columns by which a person would recognize a row, separated by spaces. */
  titles?: string;
  /** Tables whose rows are labelled by their title alone, with no id. */
  titled?: RegExp;
  /** Tables whose rows belong to another record, whose id is in their second column. */
  attached?: RegExp;
}

/** A helper function that takes a URL. Its name means the same in any language. */
export interface Helper {
  /** The position of the URL among the arguments, counted from 0. If absent, it may be any. */
  argument?: number;
  takes: 'script' | 'style' | 'image' | 'media' | 'icon' | 'link';
}

/** How the program's files are recognized, by name or by content. Names are matched whole. */
export interface Files {
  /** Folders that hold only files of the program's own release. */
  coreFolders?: RegExp;
  /** Files of the program's release, which lie beside the folder that `beside` matches. */
  coreFiles?: { beside: RegExp; names: RegExp };
  /** A file that is found only in the site's document root. */
  rootFile?: string;
  /** The program's settings file, whose presence shows that a program runs the site. */
  settingsFile?: RegExp;
  /** Matches the first lines of one of the program's database migrations. */
  migration?: RegExp;
  /** The program's name in the first comment of a MySQL dump that it wrote. */
  dumpBanner?: string;
  /** Text that marks an export which looks like a feed, but is imported back into a site. */
  exportMark?: string;
  /** The start of a comment that holds, as JSON, the settings of the markup after it. */
  blockComment?: RegExp;
  /** Settings that hold the site's own address. */
  addressSettings?: RegExp;
  /** Settings whose value the program puts before the paths of scripts, styles and pictures. */
  assetSettings?: RegExp;
  /**
   * The file, beside the settings file, by which a page cache hooks in. `commands` has what empties
   * each cache that names itself in that file.
   */
  pageCache?: { file: string; commands: Readonly<Record<string, string>>; otherwise: string };
  /** Settings that only ever end up as links. */
  linkSettings?: RegExp;
  /**
   * A handler, in lower case, that the program's `.htaccess` files name so that files are sent as
   * they are.
   */
  plainHandler?: RegExp;
}

/** A folder's entries. `read` returns the text of a file in it, or '' if there is no such file. */
export interface Folder {
  names: readonly string[];
  read(name: string): string;
}

export interface Layout {
  /** The folder whose files are served unchanged. */
  assets: string;
  /** The path at which `assets` is served, relative to the site's own address. */
  servedAt?: string;
  /** The folders and files that the site's pages are made from. */
  sources: readonly string[];
  /** Each address or path that the settings give for the site. */
  addresses: readonly string[];
  /**
   * The generator puts the site's path before some addresses but not before others, so the layout
   * is certain only for a site at the root of its host.
   */
  needsRoot?: boolean;
}

export interface Generator {
  /**
   * A file that shows its folder to be a site. There, a folder named `tests` may be just a section
   * of the site.
   */
  marker?: RegExp;
  /**
   * The data file that holds the site's base URL, without its extension, if it is not called
   * `config` or `_config`.
   */
  baseUrlFile?: RegExp;
  /** The template helpers that put the base URL before a path. */
  baseUrlHelpers?: RegExp;
  /**
   * The setting that turns on a feed whose ids are made from the base URL. The first word of the
   * match is reported.
   */
  feedSetting?: RegExp;
  /**
   * The generator makes such a feed by default, unless its settings match `unless`. `key` is its
   * name for the base URL, by which the generator is recognized.
   */
  builtInFeed?: { key: RegExp; unless: RegExp };
  /**
   * Whether a folder with these names is a site of this generator, which makes a heading's anchor
   * from the targets of its links as well as from its words.
   */
  anchorsHaveTargets?(names: readonly string[]): boolean;
  /**
   * Returns undefined for another generator's folder, and `unknown` for settings whose effect we do
   * not work out.
   */
  layoutOf?(folder: Folder): Layout | 'unknown' | undefined;
}

export interface Application {
  name: string;
  live?: LiveSite;
  secrets?: Secrets;
  tables?: Tables;
  rows?: Rows;
  /** Keyed by the name of the function. */
  helpers?: Readonly<Record<string, Helper>>;
  files?: Files;
  generator?: Generator;
}
