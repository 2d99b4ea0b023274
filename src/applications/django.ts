import type { Application } from './application.js';

export const django: Application = {
  name: 'Django',
  live: {
    headers: /^(?:set-cookie: (?:csrftoken|django_language)$|server: wsgiserver)/m,
    markup: /name=.csrfmiddlewaretoken|\/static\/(?:admin|rest_framework)\//,
    trust: "In settings.py:\n    SECURE_PROXY_SSL_HEADER = ('HTTP_X_FORWARDED_PROTO', 'https')",
    cookie: 'In settings.py:\n    SESSION_COOKIE_SECURE = True\n    CSRF_COOKIE_SECURE = True',
    database: 'postgres://USER@localhost/DATABASE',
  },
  secrets: { files: { '/db.sqlite3': 'sqlite' } },
  files: { migration: /\(migrations\.Migration\)/ },
};
