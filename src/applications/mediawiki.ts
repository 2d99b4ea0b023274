import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const mediawiki: Application = {
  name: 'MediaWiki',
  live: {
    proves: { meta: /^generator=mediawiki/, field: /^wpLoginToken$/ },
    suggests: { path: /\/load\.php$/ },
    address: `In LocalSettings.php, in place of the line that sets it now. If $wgCanonicalServer is set, give it the same value:
    $wgServer = 'https://{host}';`,
    cookie: 'In LocalSettings.php:\n    $wgCookieSecure = true;',
    loginFault: 'the redirect after it leads to http unless $wgServer has https',
  },
  files: {
    addressSettings: /\$wg(?:Canonical)?Server/,
    assetSettings: /\$wg(?:Style|Upload|ResourceBase|ExtensionAssets)Path/,
  },
  tables: {
    signs: [['revision.rev_page', 'text.old_text']],
    address: '$wgServer in LocalSettings.php',
    // Other tables record the length and the hash of each text, so the texts cannot be edited.
    history: wholeWord(
      'text revision archive comment logging log_search recentchanges filearchive oldimage',
    ),
    cache: wholeWord(
      String.raw`externallinks objectcache l10n_cache searchindex querycache\w* page_props module_deps job`,
    ),
    afterwards:
      'run `php maintenance/purgeParserCache.php --age 0`. A page keeps its URLs until it is edited',
  },
};
