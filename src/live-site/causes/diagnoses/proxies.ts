// A proxy that ends TLS, and keeps from the application what the visitor asked for.

import type { Break } from '../../../base/model.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { FRONTS } from '../fronts.js';
import type { Site } from '../site.js';
import {
  atProxy,
  behindProxy,
  inApplication,
  keepingFolders,
  passingHost,
  type Steps,
} from '../steps.js';
import {
  addsSlash,
  type Diagnoses,
  failedAt,
  hostsOf,
  originToPaste,
  searchFor,
  whereWritten,
} from './diagnosis.js';

/** Only a script makes these requests, so it may have put the address together itself. */
const BY_SCRIPT = new Set(['fetch', 'websocket', 'eventsource', 'beacon']);

/** The steps for addresses that have the site's own host, with a port that is not its own. */
function droppingPort(site: Site, breaks: readonly Break[]): Steps {
  const isFolder = ({ url, leadsTo }: Break): boolean =>
    Boolean(leadsTo && addsSlash(url, leadsTo));
  const isOfScript = ({ context, leadsTo }: Break): boolean => !leadsTo && BY_SCRIPT.has(context);
  const portsOf = (some: readonly Break[]): string[] => [
    ...new Set(some.map((one) => `:${parseUrl(failedAt(one))?.port || 80}`)),
  ];
  const folder = breaks.find(isFolder);
  const ofScripts = breaks.filter(isOfScript);
  const ofPages = breaks.filter((one) => !isOfScript(one) && (site.application || !isFolder(one)));
  return [
    ...(ofPages.length > 0 && !site.isStatic ? passingHost(site) : []),
    ...(ofPages.length > 0 ? behindProxy(site) : []),
    ...(folder ? keepingFolders(site, originToPaste(failedAt(folder))) : []),
    ofPages.length > 0 &&
      `If the port stays, it is written in a setting or a template. Find it, in the site's sources and settings:\n${searchFor(portsOf(ofPages))}`,
    ofScripts.length > 0 &&
      `A script asks for this port. Have it use a path alone, or location.host, which has the page's own port. To find it, in the site's sources:\n${searchFor(portsOf(ofScripts))}`,
  ];
}

const ANY_REDIRECT =
  'Have the server behind the proxy redirect only when X-Forwarded-Proto is http, or leave the redirect to the proxy.';

const ANY_UPGRADE = `The proxy was not recognised. Have it pass on the Upgrade and Connection headers, over HTTP/1.1.\n${FRONTS.nginx?.upgrade?.join('\n')}\n${FRONTS.Apache?.upgrade?.join('\n')}`;

export const OF_PROXIES = {
  'proxy-loop'({ selfRedirects = [] }, site) {
    const known = site.fronts.flatMap(({ redirect }) => redirect ?? []);
    const redirects = known.length > 0 || !site.isStatic ? known : [ANY_REDIRECT];
    return {
      summary: 'https redirects to itself: a proxy speaks http to a server that insists on https',
      evidence: selfRedirects.map((url) => `${url} redirects to itself`),
      steps: site.fronts[0]?.isHosting
        ? [
            `${site.fronts[0].name} ends TLS itself. Remove the site's own redirect to https, and leave that to the host.`,
          ]
        : [...(site.isStatic ? atProxy(site) : behindProxy(site)), ...redirects],
    };
  },

  'host-not-passed'({ innerAddresses = [] }, site, breaks) {
    const hosts = hostsOf([...innerAddresses.map(({ url }) => url), ...breaks.map(failedAt)]);
    const hasProxy = !site.isStatic && !site.fronts[0]?.isHosting;
    const isSet = site.application?.address ? 'its base address says so, or ' : '';
    const reason = hasProxy ? `: ${isSet}the proxy does not pass Host on` : '';
    return {
      summary: `${site.application?.name ?? 'The site'} gives out the inner address ${hosts[0]}${reason}`,
      evidence: innerAddresses.map(whereWritten),
      steps: [
        ...(hasProxy ? [...passingHost(site), ...behindProxy(site)] : inApplication(site)),
        !site.application?.address &&
          `If the address stays, it is written in a setting or a template. Find it, in the site's sources and settings:\n${searchFor(hosts)}`,
      ],
    };
  },

  'inner-port': (_, site, breaks) => ({
    summary: `The site gives out the port behind its proxy, as in ${hostsOf(breaks.map(failedAt))[0]}`,
    steps: droppingPort(site, breaks),
  }),

  'https-on-port-80': (_, site, breaks) => ({
    summary: 'The site asks for https on port 80, which speaks only http',
    steps: droppingPort(site, breaks),
  }),

  'socket-not-upgraded': (_, { fronts: [front] }) => ({
    summary: 'The server does not upgrade a WebSocket on https',
    steps: front?.isHosting
      ? [
          `${front.name} does not pass the Upgrade header on to a server of yours. Have the script connect to the socket's own host, with wss://.`,
        ]
      : [
          ...(front?.upgrade ?? [ANY_UPGRADE]),
          "If the handshake still fails with 404, the proxy lacks a rule for the socket's path on https. If it fails with 403, the socket's server checks Origin, and must allow https://{host}.",
        ],
  }),

  'redirect-loop': (_, site) => ({
    summary: 'Redirects lead in a circle',
    steps: [
      'Find the rule behind each redirect of the circle, in the proxy, the server, any .htaccess and the application. A rule for one folder may still send it to http, or undo one that adds www. or a slash. Keep one of them.',
      site.application?.address,
      ...site.fronts.map(({ redirect }) => redirect),
    ],
  }),
} satisfies Diagnoses;
