import type { Application } from './application.js';

export const laravel: Application = {
  name: 'Laravel',
  live: {
    headers: /^set-cookie: (?:laravel|xsrf-token\nset-cookie: [\w-]+)[_-]session$/m,
    markup: /<input type="hidden" name="_token"|\/livewire\/livewire/,
    trust: `In bootstrap/app.php, inside withMiddleware, with the proxy's address (before Laravel 11, set $proxies and $headers in TrustProxies.php):
    $middleware->trustProxies(at: ['127.0.0.1'], headers: \\Illuminate\\Http\\Request::HEADER_X_FORWARDED_PROTO);
In .env:
    APP_URL=https://{host}`,
    cookie: 'In .env:\n    SESSION_SECURE_COOKIE=true',
    database: 'mysql://USER@localhost/DATABASE',
  },
  secrets: { files: { '/database/database.sqlite': 'sqlite' } },
};
