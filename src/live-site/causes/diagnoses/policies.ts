// A rule that the site gives to browsers, and that still names its origin as it was on http.

import { hostToPaste } from '../site.js';
import { type Diagnoses, failedAt, hostsOf } from './diagnosis.js';

/** The directive of a Content-Security-Policy that governs each context of a break. */
const DIRECTIVES: Record<string, string> = {
  script: 'script-src',
  stylesheet: 'style-src',
  image: 'img-src',
  font: 'font-src',
  media: 'media-src',
  frame: 'frame-src',
  fetch: 'connect-src',
  websocket: 'connect-src',
  eventsource: 'connect-src',
  beacon: 'connect-src',
};

export const OF_POLICIES = {
  'cors-names-old-origin'(_, { host }, breaks) {
    const [pageHost = host] = hostsOf(breaks.map(({ page }) => page));
    if (breaks.length > 0 && breaks.every(({ context }) => context === 'websocket'))
      return {
        summary: "The socket's server accepts only the site's old origin",
        steps: [
          `An origin includes its scheme and port. Where that server lists the origins that may open a socket, add https://${pageHost}.`,
        ],
      };
    return {
      summary: `CORS at ${hostsOf(breaks.map(failedAt)).join(' and ')} still allows only the site's old origin`,
      steps: [
        `An origin includes its scheme and port. Where that server lists the origins that it allows, add https://${pageHost}, so that it answers:
    Access-Control-Allow-Origin: https://${pageHost}
The header takes one origin. While the old one is needed too, answer with the one that asked, and send Vary: Origin.`,
        'Empty any cache in front of that server, since it keeps the old header.',
      ],
    };
  },

  'policy-names-old-origin'(_facts, _site, breaks) {
    const needs = breaks.map((one) => {
      const scheme = one.context === 'websocket' ? 'wss' : 'https';
      const directive = DIRECTIVES[one.context] ?? 'default-src';
      return `    ${directive} ${scheme}://${hostToPaste(failedAt(one))}`;
    });
    return {
      summary:
        "The site's Content-Security-Policy still names an old origin, and blocks the new one",
      steps: [
        `The policy is a header or a meta element. In each of these directives, or in default-src if the policy lacks it, put this source in place of the old one, and keep the other sources:
${[...new Set(needs)].join('\n')}`,
      ],
    };
  },

  'referrer-names-old-origin': (_, { host }) => ({
    summary: "A rule against hotlinking allows only the site's http pages to load its files",
    steps: [
      `Find the rule that tests the Referer header, and let it accept https://${host}/ too. In Apache it is a RewriteCond on %{HTTP_REFERER} or a SetEnvIf, often in an .htaccess file: write ^https?:// in place of ^http://.`,
    ],
  }),
} satisfies Diagnoses;
