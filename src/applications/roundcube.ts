import type { Application } from './application.js';

export const roundcube: Application = {
  name: 'Roundcube',
  live: {
    proves: {
      cookie: /^roundcube_sess(?:id|auth)=/,
      path: /(?:^|\/)program\/js\/app(?:\.min)?\.js$/,
    },
    trust: `In config/config.inc.php, with the proxy's address. Roundcube then believes X-Real-IP too, so have the proxy set or remove that first:
    $config['proxy_whitelist'] = ['127.0.0.1'];`,
    alsoBelieves: ['X-Forwarded-For'],
    loginFault: 'with force_https it redirects in a loop until proxy_whitelist has the proxy',
  },
};
