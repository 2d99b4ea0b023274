import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const phpBb: Application = {
  name: 'phpBB',
  tables: {
    signs: [['posts.bbcode_uid', 'config.config_name']],
    address: 'server_protocol and server_port, with cookie_secure, in its config table',
    cache: wholeWord('sessions search_(?:results|wordlist|wordmatch)'),
    // These say what a custom BBCode accepts.
    lookups: /^bbcodes\.\w+_match$/,
    // The checksum is of a post as it was typed. It only tells whether an edit has changed the text.
    hints: /^posts\.post_checksum$/,
    afterwards: 'run `php bin/phpbbcli.php cache:purge`',
  },
  rows: {
    addressSettings: {
      table: /config$/i,
      name: /^server_protocol$/,
      advice:
        'Run `php bin/phpbbcli.php config:set server_protocol https://`, `php bin/phpbbcli.php config:set server_port 443` and `php bin/phpbbcli.php config:set cookie_secure 1`',
    },
  },
};
