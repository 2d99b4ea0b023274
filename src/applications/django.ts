import type { Application } from './application.js';

export const django: Application = {
  name: 'Django',
  live: {
    proves: {
      cookie: /^csrftoken=[a-zA-Z\d]{32,64}(?:;|$)|^django_language=/,
      field: /^csrfmiddlewaretoken$/,
    },
    suggests: {
      cookie: /^csrftoken=/,
      header: /^server: wsgiserver/,
      path: /^\/static\/(?:admin|rest_framework)\//,
    },
    hints: { cookie: /^sessionid=/ },
    builtOn: ['uvicorn'],
    trust: "In settings.py:\n    SECURE_PROXY_SSL_HEADER = ('HTTP_X_FORWARDED_PROTO', 'https')",
    allowHost: "In settings.py, see that ALLOWED_HOSTS has the site's name, or Django answers 400.",
    loginFault:
      'it answers 403 "CSRF verification failed" until SECURE_PROXY_SSL_HEADER or CSRF_TRUSTED_ORIGINS is set',
    cookie: 'In settings.py:\n    SESSION_COOKIE_SECURE = True\n    CSRF_COOKIE_SECURE = True',
    database: 'postgres://USER@localhost/DATABASE',
  },
  secrets: { files: { '/db.sqlite3': 'sqlite' } },
  files: {
    assetSettings: /(?:STATIC|MEDIA|COMPRESS)_URL|ADMIN_MEDIA_PREFIX/,
    migration: /\(migrations\.Migration\)/,
  },
};
