import type { Application } from './application.js';

export const express: Application = {
  name: 'Express',
  live: {
    proves: { header: /^x-powered-by: express/, cookie: /^connect\.sid=/ },
    trust:
      "Before any route, with the proxy's address if it is on another machine:\n    app.set('trust proxy', 'loopback');",
    alsoBelieves: ['X-Forwarded-Host', 'X-Forwarded-For'],
    loginFault: 'a Secure session cookie is never sent until "trust proxy" is set',
    cookie: `Among the cookie options of express-session:
    secure: true
Behind a proxy, also among the options of express-session itself, which then reads X-Forwarded-Proto alone:
    proxy: true`,
    cookieNeedsScheme: true,
  },
};
