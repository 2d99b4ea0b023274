// What a server must not give to strangers. Content decides, since many sites answer 200 to any path.
import type { Answer } from '../../proof/net/answers/observation.js';

/** By path, the answers on one scheme. */
export type Side = ReadonlyMap<string, Answer>;

const PHP = /^\W*<\?php/;
const SQLITE = /^SQLite format 3\0/;

/** With how each begins. */
const PRIVATE_FILES: Readonly<Record<string, RegExp>> = {
  '/.env': /^(?:export )?[A-Z][A-Z\d_]*=/m,
  '/.git/HEAD': /^ref: /,
  '/.htpasswd': /^[\w.@-]+:(?:\$\w+\$|\{SHA\})/m,
  '/index.php': PHP,
  '/wp-config.php': PHP,
  '/wp-config.php.bak': PHP,
  // Drupal 8 and later, and Drupal 7.
  '/core/modules/system/system.module': PHP,
  '/modules/system/system.module': PHP,
  // DokuWiki.
  '/conf/mime.conf': /^jpg\s+image\/jpeg/m,
  '/data/pages/wiki/dokuwiki.txt': /^====== DokuWiki ======/,
  '/db.sqlite3': SQLITE,
  '/database.sqlite': SQLITE,
  '/database/database.sqlite': SQLITE,
  '/wp-content/database/.ht.sqlite': SQLITE,
  '/sites/default/files/.ht.sqlite': SQLITE,
};

/** Folders that often have a password. */
const foldersFor = (page: URL): string[] => [
  ...new Set(['/admin/', '/wp-admin/', page.pathname.replace(/[^/]*$/, '')]),
];
const MADE_UP = 'try-https.txt';

export const exposurePaths = (page: URL): string[] => [
  ...new Set([
    ...Object.keys(PRIVATE_FILES),
    ...foldersFor(page).flatMap((folder) => [folder + MADE_UP, `${folder}index.php`]),
  ]),
];

export const filesServed = (sides: readonly Side[]): string[] =>
  Object.entries(PRIVATE_FILES).flatMap(([path, start]) => {
    const shows = (answer?: Answer): boolean =>
      answer?.status === 200 && start.test(answer.body.toString('latin1', 0, 2048));
    return sides.some((side) => shows(side.get(path))) ? path : [];
  });

/** The folder's other files ask for a password, and its script gives an answer of its own. */
export const scriptsPastPassword = (sides: readonly Side[], page: URL): string[] =>
  foldersFor(page).flatMap((folder) => {
    const runs = (side: Side): boolean => {
      const [script, home] = [side.get(`${folder}index.php`), side.get('/index.php')];
      if (side.get(folder + MADE_UP)?.status !== 401 || !script || script.status >= 400) return false;
      const isHome =
        script.status === home?.status &&
        script.body.equals(home.body) &&
        script.headers.location === home.headers.location;
      return folder === '/' || !isHome;
    };
    return sides.some(runs) ? `${folder}index.php` : [];
  });
