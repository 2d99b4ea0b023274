// A proxy that ends TLS, and keeps from the application what the visitor asked for.

import { behindProxy } from '../steps.js';
import { type Diagnoses, failedAt, hostsOf } from './diagnosis.js';

export const OF_PROXIES = {
  'proxy-loop': ({ selfRedirects = [] }, site) => ({
    summary: 'https redirects to itself: a proxy speaks http to a server that insists on https',
    evidence: selfRedirects.map((url) => `${url} redirects to itself`),
    steps: [...behindProxy(site), site.front?.redirect],
  }),

  'host-not-passed': (_, site) => ({
    summary: 'The proxy does not pass Host on, so the site gives out its inner address',
    steps: [
      "Have the proxy pass on the visitor's Host header. In nginx, beside proxy_pass:\n    proxy_set_header Host $host{port};\nIn Apache, beside ProxyPass:\n    ProxyPreserveHost On",
      ...behindProxy(site),
    ],
  }),

  'inner-port': (_, site, breaks) => ({
    summary: `The site gives out the port behind its proxy, as in ${hostsOf(breaks.map(failedAt))[0]}`,
    steps: behindProxy(site),
  }),

  'https-on-port-80': (_, site) => ({
    summary: 'The site asks for https on port 80, which speaks only http',
    steps: behindProxy(site),
  }),

  'socket-not-upgraded': () => ({
    summary: 'The server does not upgrade a WebSocket on https',
    steps: [
      'Have the proxy pass on the Upgrade and Connection headers. In nginx, beside proxy_pass:\n    proxy_http_version 1.1;\n    proxy_set_header Upgrade $http_upgrade;\n    proxy_set_header Connection $http_connection;',
    ],
  }),

  'redirect-loop': () => ({
    summary: 'Redirects lead in a circle',
    steps: [
      'Two rules undo each other, such as one that adds www. or a slash and one that removes it. Find the rule behind each redirect of the circle, in the proxy, the server and the application, and keep one.',
    ],
  }),
} satisfies Diagnoses;
