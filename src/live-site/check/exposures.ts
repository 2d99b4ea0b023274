// Looks for private files that a server gives to anyone. The content of a response decides, since
// many sites answer 200 to any path.
import type { Secrets } from '../../applications/application.js';
import { allOf } from '../../applications/list.js';
import type { Answer } from '../../proof/net/answers/observation.js';

/** The responses from one origin, such as the site's http or https side, by path. */
export type Side = ReadonlyMap<string, Answer>;

const STARTS = { php: /^\W*<\?php/, sqlite: /^SQLite format 3\0/ };

const OF_ANY_SITE: Secrets = {
  files: {
    '/.env': /^(?:export )?[A-Z][A-Z\d_]*=/m,
    '/.git/HEAD': /^ref: /,
    '/.htpasswd': /^[\w.@-]+:(?:\$\w+\$|\{SHA\})/m,
    '/index.php': 'php',
    '/database.sqlite': 'sqlite',
  },
  folders: ['/admin/'],
};
const SECRETS = [OF_ANY_SITE, ...allOf(({ secrets }) => secrets)];

/** By path, a pattern for how each file begins. */
const PRIVATE_FILES = Object.fromEntries(
  SECRETS.flatMap(({ files }) => Object.entries(files)).map(([path, start]) => [
    path,
    typeof start === 'string' ? STARTS[start] : start,
  ]),
);

/** Folders that often have a password. */
const foldersFor = (page: URL): string[] => [
  ...new Set([
    ...SECRETS.flatMap(({ folders = [] }) => folders),
    page.pathname.replace(/[^/]*$/, ''),
  ]),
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

/**
 * Finds each `index.php` that runs without its folder's password: a made-up file in the folder gets
 * 401, yet the script answers, and not merely as the site's own `/index.php` does.
 */
export const scriptsPastPassword = (sides: readonly Side[], page: URL): string[] =>
  foldersFor(page).flatMap((folder) => {
    const runs = (side: Side): boolean => {
      const script = side.get(`${folder}index.php`);
      const home = side.get('/index.php');
      if (side.get(folder + MADE_UP)?.status !== 401 || !script || script.status >= 400)
        return false;
      const isHome =
        script.status === home?.status &&
        script.body.equals(home.body) &&
        script.headers.location === home.headers.location;
      return folder === '/' || !isHome;
    };
    return sides.some(runs) ? `${folder}index.php` : [];
  });
