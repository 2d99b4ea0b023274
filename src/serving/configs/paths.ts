// Paths that every configuration treats alike. The patterns mean the same in PCRE, RE2 and
// JavaScript.

export const DOTFILE = '/[.]';
export const WELL_KNOWN = '^/[.]well-known(/[^./][^/]*)*/?$';
export const ACME_CHALLENGE = '^/[.]well-known/acme-challenge/[\\w-]+$';

const PHP = [
  'php[0-9s]?',
  'pht',
  'phtml',
  'phar',
  'inc',
  'module',
  'install',
  'theme',
  'engine',
  'profile',
];
const OTHER_SCRIPTS = ['cgi', 'pl', 'py', 'rb', 'aspx?', 'jsp', 'cfm'];
const DATABASES = ['sql', 'sqlite[23]?', 'db3?', 's3db'];
/**
 * Endings that editors and people add to a copy, as in `wp-config.php.bak`. Endings of pages are
 * not listed, so that a page about a script, such as `index.php.html`, is still served.
 */
const COPIES = [
  'bak',
  'old',
  'orig',
  'save',
  'swp',
  'tmp',
  'txt',
  'gz',
  'zip',
  'backup',
  'copy',
  'dist',
  '[0-9]+',
];
/** Endings that SQLite adds for the files beside a database, as in `site.db-wal`. */
const JOURNALS = ['wal', 'shm', 'journal'];

const anyOf = (...lists: string[][]): string => `(${lists.flat().join('|')})`;

/** Matches scripts, databases and copies of them. Use it without regard to case. */
export const SCRIPT_SOURCE = `[.]${anyOf(PHP, OTHER_SCRIPTS, DATABASES)}([.]?~|[-._]${anyOf(COPIES, JOURNALS)})*$`;
export const PHP_SCRIPT = '[.]php$';
/** Matches a PHP script even when more path follows it, as in `/a.php/b`. */
export const PHP_IN_PATH = '[.]php(/|$)';
export const UPLOADED_PHP = `/uploads/.*${PHP_IN_PATH}`;
/** The name of the file that answers a path is in the first group or else in the second. */
export const FILE_IN_PATH = '/([^/]*[.]php)/|/([^/]*)/?$';

export const HIDDEN_NOTE = 'Dotfiles hold secrets. Only .well-known is meant to be read.';
export const SOURCE_NOTE =
  'So do scripts and databases, which would be sent as they are. Take out an ending that you offer for download.';
