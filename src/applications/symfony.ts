import type { Application } from './application.js';

export const symfony: Application = {
  name: 'Symfony',
  live: {
    proves: { header: /^x-debug-token(?:-link)?:/, cookie: /^sf_redirect=/ },
    suggests: { field: /^\w+\[_token\]$|^_username$/ },
    hints: {
      field: /^_csrf_token$/,
      path: /^\/bundles\/[a-z]+\//,
      header: /^cache-control: (?:no-cache|max-age=0, must-revalidate), private$/,
    },
    trust: `In config/packages/framework.yaml, under framework, with the proxy's address (Symfony 5.2 or later):
    trusted_proxies: '127.0.0.1'
    trusted_headers: ['x-forwarded-proto']`,
    allowHost: "In framework.yaml, see that trusted_hosts has the site's name, if it is set.",
    cookie:
      'In config/packages/framework.yaml, under framework and session:\n    cookie_secure: true',
    sessionCookie: /^phpsessid$/,
    loginFault: 'the redirect after it leads to http until trusted_proxies is set',
  },
  files: { assetSettings: /(?:assets_)?base_urls/ },
};
