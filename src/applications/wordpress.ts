import type { Application } from './application.js';

export const wordpress: Application = {
  name: 'WordPress',
  live: {
    proves: {
      header: /^(?:link: .*api\.w\.org|x-redirect-by: wordpress)/,
      cookie: /^wordpress_/,
      meta: /^generator=wordpress/,
      rel: /^https:\/\/api\.w\.org/,
      path: /\/wp-includes\/.+\.(?:js|css)$/,
    },
    suggests: { header: /^x-pingback:/, path: /\/wp-content\/(?:themes|plugins)\// },
    trust: `In wp-config.php, above the line that loads wp-settings.php:
    if (($_SERVER['HTTP_X_FORWARDED_PROTO'] ?? '') === 'https') {
        $_SERVER['HTTPS'] = 'on';
    }`,
    loginFault: 'it redirects in a loop, or back to the form, until it knows that it is on https',
    database: 'wp-config.php',
    sessionCookie: /^wordpress_(?:logged_in_)?[\da-f]{32}$|^wp_woocommerce_session_/,
    sourceFolders: 'wp-content/themes',
    storesAddress: true,
    insistsOnHttps: /\/wp-(?:admin\/|login\.php)/,
    ownLink: /api\.w\.org/,
  },
  tables: {
    signs: [['options.option_name', 'posts.post_content']],
    address: 'home and siteurl, or WP_HOME and WP_SITEURL in wp-config.php',
    afterwards: 'run `wp cache flush` for its object cache, and empty any page cache',
  },
  secrets: {
    files: {
      '/wp-config.php': 'php',
      '/wp-config.php.bak': 'php',
      '/wp-content/database/.ht.sqlite': 'sqlite',
    },
    folders: ['/wp-admin/'],
  },
  rows: {
    // A multisite network keeps one more such setting in its `sitemeta` table.
    addressSettings: { table: /(?:options|sitemeta)$/i, name: /^(?:home|siteurl)$/ },
    keys: [
      [/options$/, 'option_id'],
      [/(?:posts|users)$/, 'id'],
      [/usermeta$/, 'umeta_id'],
      [/meta$/, 'meta_id'],
      [/comments$/, 'comment_id'],
      [/term_taxonomy$/, 'term_taxonomy_id'],
      [/links$/, 'link_id'],
    ],
    identifier: { table: /posts$/i, index: 18, column: 'guid' },
    titles: 'option_name meta_key post_title user_login comment_author link_name',
    titled: /options$/i,
    attached: /meta$/i,
  },
  helpers: {
    wp_enqueue_script: { argument: 1, takes: 'script' },
    wp_register_script: { argument: 1, takes: 'script' },
    wp_enqueue_style: { argument: 1, takes: 'style' },
    wp_register_style: { argument: 1, takes: 'style' },
    wp_redirect: { argument: 0, takes: 'link' },
  },
  files: {
    coreFolders: /wp-(?:admin|includes)/,
    coreFiles: {
      beside: /^wp-includes$/,
      names: /^(?:wp-(?!config\.php)[\w-]+\.php|xmlrpc\.php|readme\.html|license\.txt)$/,
    },
    addressSettings: /WP_HOME|WP_SITEURL/,
    assetSettings: /(?:WP_CONTENT|WP(?:MU)?_PLUGIN)_URL/,
    pageCache: {
      file: 'wp-content/advanced-cache.php',
      commands: {
        'WP Super Cache': "wp eval 'wp_cache_clear_cache();'",
        'W3 Total Cache': 'wp w3-total-cache flush all',
      },
      otherwise: "empty it on its plugin's settings page",
    },
    rootFile: 'wp-load.php',
    settingsFile: /wp-config\.php/,
    dumpBanner: 'WordPress',
    exportMark: 'wordpress.org/export/',
    blockComment: /wp:[\w/-]+/,
  },
};
