import type { Application } from './application.js';

export const drupal7: Application = {
  name: 'Drupal 7',
  live: {
    proves: {
      header: /^x-generator: drupal 7\b/,
      meta: /^generator=drupal 7\b/,
      path: /(?<!\/core)\/misc\/drupal\.js$/,
    },
    builtOn: ['Drupal'],
    // Drupal 7 uses `reverse_proxy` only for the visitor's address, and takes the scheme from PHP.
    trust: `In settings.php, with the proxy's address:
    $conf['reverse_proxy'] = TRUE;
    $conf['reverse_proxy_addresses'] = array('127.0.0.1');
    if (isset($_SERVER['HTTP_X_FORWARDED_PROTO']) && $_SERVER['HTTP_X_FORWARDED_PROTO'] === 'https') {
        $_SERVER['HTTPS'] = 'on';
    }`,
    alsoBelieves: ['X-Forwarded-For'],
    address: `In settings.php, if it sets $base_url, with any path that it has now:
    $base_url = 'https://{host}';`,
    database: 'mysql://USER@localhost/DATABASE',
  },
};
