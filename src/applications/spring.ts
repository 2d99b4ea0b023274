import type { Application } from './application.js';

export const spring: Application = {
  name: 'Spring',
  live: {
    headers: /^(?:set-cookie: jsessionid|x-application-context:)/m,
    markup: /Whitelabel Error Page/,
    trust: `In application.properties. Tomcat then trusts private addresses, which server.tomcat.remoteip.internal-proxies narrows:
    server.forward-headers-strategy=native`,
    alsoBelieves: 'X-Forwarded-Host, X-Forwarded-Port and X-Forwarded-For',
    cookie: 'In application.properties:\n    server.servlet.session.cookie.secure=true',
  },
};
