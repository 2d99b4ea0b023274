import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const drupal: Application = {
  name: 'Drupal',
  live: {
    proves: {
      header: /^(?:x-generator: drupal|x-drupal-)/,
      meta: /^generator=drupal/,
      attribute: /^data-drupal-selector$/,
    },
    suggests: { cookie: /^S?SESS[\da-f]{32}=/ },
    builtOn: ['Symfony'],
    trust: `In settings.php, with the proxy's address (Drupal 8.7 or later):
    $settings['reverse_proxy'] = TRUE;
    $settings['reverse_proxy_addresses'] = ['127.0.0.1'];
    $settings['reverse_proxy_trusted_headers'] = \\Symfony\\Component\\HttpFoundation\\Request::HEADER_X_FORWARDED_PROTO;`,
    allowHost: "In settings.php, see that trusted_host_patterns has the site's name, if it is set.",
    database: 'mysql://USER@localhost/DATABASE',
    sessionCookie: /^s?sess[\da-f]{32}$/,
  },
  tables: {
    signs: [
      ['key_value.collection', 'config.collection'],
      ['variable.value', 'system.filename'],
    ],
    address: 'the request itself, or $base_url in the settings.php of Drupal 7',
    history: wholeWord('watchdog accesslog'),
    cache: wholeWord(
      String.raw`cache(?:_\w+)? sessions batch queue key_value_expire search_(?:dataset|index|total)`,
    ),
    lookups: /^(?:locales_source\.source|i18n_string\.\w+)$/,
    afterwards: 'run `drush cache:rebuild`',
  },
  secrets: {
    files: {
      // The first path is that of Drupal 8 and later, and the second that of Drupal 7.
      '/core/modules/system/system.module': 'php',
      '/modules/system/system.module': 'php',
      '/sites/default/files/.ht.sqlite': 'sqlite',
    },
  },
  files: {
    assetSettings: /file_public_base_url/,
    // No handler has such a name, so Apache falls back on sending the file.
    plainHandler: /drupal_security_/,
  },
};
