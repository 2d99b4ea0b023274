import type { Application } from './application.js';

export const spring: Application = {
  name: 'Spring',
  live: {
    proves: { header: /^x-application-context:/ },
    // Any servlet container sets JSESSIONID. Spring Security names its token _csrf.
    hints: {
      cookie: /^(?:JSESSIONID|SESSION)=/,
      field: /^_csrf$/,
      meta: /^_csrf_header=/,
      path: /\/webjars\//,
    },
    builtOn: ['Tomcat'],
    trust: `In application.properties. Tomcat then trusts private addresses, which server.tomcat.remoteip.internal-proxies narrows:
    server.forward-headers-strategy=native`,
    alsoBelieves: ['X-Forwarded-Host', 'X-Forwarded-Port', 'X-Forwarded-For'],
    loginFault: 'the redirect after it leads to http',
    cookie: 'In application.properties:\n    server.servlet.session.cookie.secure=true',
  },
};
