import type { Application } from './application.js';

export const laravel: Application = {
  name: 'Laravel',
  live: {
    // An encrypted cookie is JSON in base64, which starts with {"iv":.
    proves: { cookie: /^laravel[_-]session=|^XSRF-TOKEN=eyJpdiI6/, path: /\/livewire\/livewire/ },
    suggests: { field: /^_token$/ },
    hints: { cookie: /^XSRF-TOKEN=/, meta: /^csrf-token=/ },
    builtOn: ['Symfony'],
    trust: `In bootstrap/app.php, inside withMiddleware, with the proxy's address (before Laravel 11, set $proxies and $headers in TrustProxies.php):
    $middleware->trustProxies(at: ['127.0.0.1'], headers: \\Illuminate\\Http\\Request::HEADER_X_FORWARDED_PROTO);`,
    address: 'In .env:\n    APP_URL=https://{host}',
    loginFault: 'it answers 419 "Page Expired" if the session cookie does not come back',
    cookie: 'In .env:\n    SESSION_SECURE_COOKIE=true',
    database: 'mysql://USER@localhost/DATABASE',
  },
  files: { assetSettings: /ASSET_URL|asset_url/ },
  secrets: { files: { '/database/database.sqlite': 'sqlite' } },
};
