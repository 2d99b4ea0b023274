import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const joomla: Application = {
  name: 'Joomla',
  tables: {
    signs: [['extensions.manifest_cache', 'content.introtext']],
    address: 'the request itself, or $live_site and $force_ssl in configuration.php',
    history: wholeWord('history ucm_history'),
    cache: wholeWord(String.raw`session updates finder_(?!filters)\w+ extensions\.manifest_cache`),
    // An extension's installer finds its update site by this address.
    lookups: /^update_sites\.location$/,
    afterwards: 'run `php cli/joomla.php cache:clean` and `php cli/joomla.php finder:index`',
  },
  files: { addressSettings: /\$live_site/ },
};
