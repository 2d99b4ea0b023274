// Looks through the folder that will be served for what must not be. Links are followed, as the servers follow them.
import { closeSync, openSync, readdirSync, readFileSync, readSync, realpathSync, statSync } from 'node:fs';
import { codeOf } from '../errors.js';
import type { Choices } from './choices.js';
import { type Abilities, carry, type Htaccess } from './htaccess/carry.js';
import { SCRIPT_SOURCE } from './paths.js';
import { type Gate, type SiteRules, under } from './rules.js';

const MOST_FOLDERS = 200_000;
const REFUSED_BY_NAME = new RegExp(`^[.]|${SCRIPT_SOURCE}`, 'i');
/** Nearly all of a large site, and not worth opening. */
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
  readonly files: string[] = [];
  /** PHP source and SQLite files, under names that do not show it. */
  readonly secrets: string[] = [];
  /** With why. */
  readonly unseen: [path: string, reason: string][] = [];
  private folders = 0;

  constructor(private readonly root: string) {}

  walk(folder: string, above: readonly string[]): void {
    const real = realpathSync(this.root + folder);
    if (above.includes(real)) throw new Error('it is a link to a folder above it');
    if (++this.folders > MOST_FOLDERS) throw new Error(`it lies past the first ${MOST_FOLDERS} folders`);
    const entries = readdirSync(real, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (entries.some(({ name }) => name === '.htaccess')) this.readHtaccess(folder);
    for (const entry of entries) {
      const path = folder + entry.name;
      if (entry.name.startsWith('.') && entry.name !== '.well-known') continue;
      try {
        const kind = entry.isSymbolicLink() ? statSync(this.root + path, { throwIfNoEntry: false }) : entry;
        if (kind?.isDirectory()) this.walk(`${path}/`, [...above, real]);
        else if (kind?.isFile()) this.readFile(path, entry.name);
      } catch (error) {
        this.unseen.push([path, codeOf(error) ? `it cannot be read (${codeOf(error)})` : (error as Error).message]);
      }
    }
  }

  private readFile(path: string, name: string): void {
    this.files.push(path);
    if (!ASSET.test(name) && !REFUSED_BY_NAME.test(name) && startsLikeSecret(this.root + path)) this.secrets.push(path);
  }

  private readHtaccess(folder: string): void {
    try {
      this.htaccesses.push({ folder, text: readFileSync(`${this.root}${folder}.htaccess`, 'utf8') });
    } catch (error) {
      // A link that leads nowhere is no file to Apache either.
      if (codeOf(error) !== 'ENOENT') this.htaccesses.push({ folder });
    }
  }
}

const closing = (paths: readonly string[], origin: string): Gate =>
  paths.map((path) => ({ folder: '/', tests: [under(path)], access: 'closed', origin }));

/** With no `abilities`, the server reads .htaccess files for itself. */
export function rulesUnder({ root, php }: Choices, abilities?: Abilities): SiteRules {
  const survey = new Survey(root);
  try {
    survey.walk('/', []);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'is not on this machine' : `cannot be read (${codeOf(error)})`;
    const unchecked = abilities ? 'for the denials and passwords of .htaccess files, nor ' : '';
    return {
      gates: [],
      refusals: [],
      cautions: [
        `${root} ${cause}, so it was not checked ${unchecked}for source and databases under other names. Run this on the server.`,
      ],
    };
  }
  const { htaccesses, files, secrets, unseen } = survey;
  const carried = carry(htaccesses, files, abilities ?? { hasLookarounds: true, faultOf: () => undefined });
  const refusals = [...closing(secrets, 'PHP source and SQLite files'), ...(php ? carried.withoutScripts : [])];
  if (!abilities) return { gates: [], refusals, cautions: [] };
  const unread = closing(
    unseen.map(([path]) => path),
    'What could not be looked into',
  );
  const cautions = [...carried.cautions, ...unseen.map(([path, reason]) => `${path}: ${reason}, so it is closed.`)];
  if (htaccesses.length > 0)
    cautions.push(
      'Only denials and passwords are carried over from .htaccess files, as they are now. Repeat their headers, redirects and rewrites.',
    );
  return { gates: carried.gates, refusals: [...refusals, ...unread], cautions };
}
