// Searches the web root for files that must not be served, and for .htaccess files. Symbolic links
// are followed, as the servers follow them.
import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { dirname, relative } from 'node:path';
import { codeOf } from '../../base/errors.js';
import type { Choices } from './choices.js';
import { type Abilities, carry, type Htaccess } from './htaccess/carry.js';
import { lines } from './lines.js';
import { PHP_SCRIPT, SCRIPT_SOURCE } from './paths.js';
import { type Gate, type SiteRules, under } from './rules.js';

const CARRYING_CAUTION =
  'Only what .htaccess files withhold is carried over, as they are now. Repeat their headers, redirects and rewrites, and pass --redirect always if they send everyone to https. To open what a line has closed, take that line out and generate this again.';
const MOST_FOLDERS = 200_000;
const REFUSED_BY_NAME = new RegExp(`^[.]|${SCRIPT_SOURCE}`, 'i');
/** Assets make up nearly all of a large site, and are not worth opening to look for secrets. */
const ASSET = /\.(?:png|jpe?g|gif|webp|avif|svg|ico|css|js|woff2?|ttf|pdf|mp[34])$/i;
const SECRET_START = /^(?:(?:\xef\xbb\xbf)?\s*(?:#!.*\n)?<\?php\s|SQLite format 3\0)/;

function startsLikeSecret(path: string): boolean {
  const start = Buffer.alloc(64);
  const descriptor = openSync(path, 'r');
  try {
    return SECRET_START.test(start.toString('latin1', 0, readSync(descriptor, start)));
  } finally {
    closeSync(descriptor);
  }
}

class Survey {
  readonly htaccesses: Htaccess[] = [];
  readonly files = new Set<string>();
  readonly links: string[] = [];
  /** PHP source and SQLite files, under names that do not show it. */
  readonly secrets: string[] = [];
  /** The paths that could not be examined, each with the reason. */
  readonly unseen: [path: string, reason: string][] = [];
  private folders = 0;

  constructor(private readonly root: string) {}

  /**
   * Apache reads the .htaccess files above the root too, where AllowOverride lets it. The outermost
   * comes first.
   */
  lookAbove(folder = this.root): void {
    const parent = dirname(folder);
    if (parent === folder) return;
    this.lookAbove(parent);
    this.readHtaccess('/', `${relative(this.root, parent)}/.htaccess`, `${parent}/.htaccess`);
  }

  walk(folder: string, above: readonly string[]): void {
    const real = realpathSync(this.root + folder);
    if (above.includes(real)) throw new Error('it is a link to a folder above it');
    if (++this.folders > MOST_FOLDERS)
      throw new Error(`it lies past the first ${MOST_FOLDERS} folders`);
    if (new RegExp(PHP_SCRIPT).test(folder.slice(0, -1)))
      throw new Error('it is a folder with the name of a script');
    const entries = readdirSync(real, { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
    if (entries.some(({ name }) => name === '.htaccess'))
      this.readHtaccess(folder, `${folder.slice(1)}.htaccess`, `${real}/.htaccess`);
    for (const entry of entries) {
      const path = folder + entry.name;
      if (entry.name.startsWith('.') && entry.name !== '.well-known') continue;
      if (entry.isSymbolicLink()) this.links.push(path);
      try {
        const kind = entry.isSymbolicLink()
          ? statSync(this.root + path, { throwIfNoEntry: false })
          : entry;
        if (kind?.isDirectory()) this.walk(`${path}/`, [...above, real]);
        else if (kind?.isFile()) this.readFile(path, entry.name);
      } catch (error) {
        this.unseen.push([
          path,
          codeOf(error) ? `it cannot be read (${codeOf(error)})` : (error as Error).message,
        ]);
      }
    }
  }

  private readFile(path: string, name: string): void {
    this.files.add(path);
    if (!ASSET.test(name) && !REFUSED_BY_NAME.test(name) && startsLikeSecret(this.root + path))
      this.secrets.push(path);
  }

  private readHtaccess(folder: string, name: string, path: string): void {
    try {
      this.htaccesses.push({ folder, name, text: readFileSync(path, 'utf8') });
    } catch (error) {
      // A dangling symbolic link is skipped, since Apache also treats it as no file.
      if (codeOf(error) !== 'ENOENT') this.htaccesses.push({ folder, name });
    }
  }
}

const closing = (paths: readonly string[], origin: string): Gate =>
  paths.map((path) => ({ folder: '/', tests: [under(path)], access: 'closed', origin }));

/**
 * Works out the access rules for the web root. `abilities` is left out for Apache, which reads
 * .htaccess files for itself.
 */
export function rulesUnder({ root, php, hosts, port }: Choices, abilities?: Abilities): SiteRules {
  const survey = new Survey(root);
  try {
    survey.lookAbove();
    survey.walk('/', []);
  } catch (error) {
    const cause =
      codeOf(error) === 'ENOENT' ? 'is not on this machine' : `cannot be read (${codeOf(error)})`;
    const unchecked = abilities ? 'for the denials and passwords of .htaccess files, nor ' : '';
    return {
      gates: [],
      refusals: [],
      cautions: [
        `${root} ${cause}, so it was not checked ${unchecked}for source and databases under other names. Run this on the server.`,
      ],
    };
  }
  const { htaccesses, files, links, secrets, unseen } = survey;
  const { all, scripts } = carry(htaccesses, {
    ...(abilities ?? { hasLookarounds: true, faultOf: () => undefined }),
    hosts,
    port,
    files,
    links,
    hasFrontController: php !== undefined && existsSync(`${root}/index.php`),
  });
  // Without --php, no script is run or sent anyway.
  const refusals = [
    ...closing(secrets, 'PHP source and SQLite files'),
    ...(php ? scripts.gates.flat() : []),
  ];
  const cautions = php ? scripts.cautions : [];
  if (!abilities) {
    const unchecked = unseen.map(
      ([path, reason]) => `${path}: ${reason}, so it was not checked for source and databases.`,
    );
    return { gates: [], refusals, cautions: [...cautions, ...unchecked] };
  }
  const unread = closing(
    unseen.map(([path]) => path),
    'What could not be looked into',
  );
  return {
    gates: all.gates,
    refusals: [...refusals, ...unread],
    cautions: lines(
      all.cautions,
      cautions,
      unseen.map(([path, reason]) => `${path}: ${reason}, so it is closed.`),
      htaccesses.flatMap(({ name }) =>
        name.startsWith('../')
          ? `${name} lies above the root. Apache may read it, so its rules are carried over.`
          : [],
      ),
      htaccesses.length > 0 && CARRYING_CAUTION,
    ),
  };
}
