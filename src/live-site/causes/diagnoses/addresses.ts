// A site that writes a wrong address: its own with http, or one that only its developer can reach.

import { parseUrl } from '../../../text/rules/urls.js';
import type { OwnAddress } from '../facts.js';
import type { Site } from '../site.js';
import {
  behindProxy,
  keepingFolders,
  passingHost,
  rewriting,
  rewritingRest,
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

const isSocket = ({ url }: OwnAddress): boolean => url.startsWith('ws:');

/** A script or a style sheet is served as it was written, whatever the proxy says. */
const isInFile = ({ source }: OwnAddress): boolean =>
  /\.(?:m?js|css)$/.test(parseUrl(source)?.pathname ?? '');

const SOCKET_SCHEME = `A script spells ws://, which no setting of the server changes. Find it, in the site's sources:
${searchFor(['ws://'])}
Have it follow the page, with this in place of 'ws://':
    (location.protocol === 'https:' ? 'wss://' : 'ws://')`;

function redirectingOnHttps(site: Site, downgrades: readonly [string, string][]): Steps {
  const { application, possible, fronts, isStatic } = site;
  const [[, first = ''] = []] = downgrades;
  const isFolder = downgrades.length > 0 && downgrades.every(([from, to]) => addsSlash(from, to));
  const folders = isFolder ? keepingFolders(site, originToPaste(first)) : [];
  // A hosting service keeps the scheme that it is asked with, so a proxy before it speaks http.
  if (isStatic && fronts.slice(1).some(({ isHosting }) => isHosting))
    return [`Have ${fronts[0]?.name} reach the host on https, with its certificate checked.`];
  if (isStatic && !isFolder)
    return ['Write https, or a path alone, in the rule that makes this redirect.'];
  if (isFolder && (isStatic || !(application || possible))) return folders;
  return [...behindProxy(site), application?.storesAddress && rewritingRest(site), ...folders];
}

export const OF_ADDRESSES = {
  'own-http-addresses'({ addresses = [], knowsHttps }, site) {
    const { application, host, isStatic } = site;
    const evidence = addresses.map(whereWritten);
    const sockets = addresses.some(isSocket) && SOCKET_SCHEME;
    const others = addresses.filter((address) => !isSocket(address));
    if (sockets && others.length === 0)
      return {
        summary: "A script spells the site's own address with ws://",
        evidence,
        steps: [sockets],
      };

    const isSetting =
      addresses.length === 0 ||
      others.some(
        (one) =>
          one.origin === 'generated' ||
          (one.origin === 'template' && !knowsHttps && !isInFile(one)),
      );
    if (!isSetting)
      return {
        summary: `${others.every(isInFile) ? 'A script or style sheet' : 'Old content'} spells the site's own address with http`,
        evidence,
        steps: [rewriting(site, 'Upgrade the addresses'), sockets],
      };

    const isWrittenOut =
      !application ||
      application.storesAddress ||
      others.some((one) => one.origin === 'content' || isInFile(one));
    const hasInnerPort = others.some(({ url, origin }) => {
      const { port } = new URL(url);
      return origin !== 'content' && port !== '' && !host.endsWith(`:${port}`);
    });
    return {
      summary: isStatic
        ? `${application?.isStatic ? `${application.name} built the site` : 'The site was built'} with a base URL that has http`
        : `${application?.name ?? 'The site'} does not know that it is on https, and writes its own address with http`,
      evidence,
      steps: [
        ...(hasInnerPort && !isStatic ? passingHost(site) : []),
        ...behindProxy(site),
        isWrittenOut && rewritingRest(site),
        sockets,
      ],
    };
  },

  'redirect-through-http': ({ downgrades = [] }, site) => ({
    summary:
      'An https address of the site redirects to http, since a server behind the proxy takes itself to be on http',
    evidence: downgrades.map(([from, to]) => `${from} redirects to ${to}`),
    steps: redirectingOnHttps(site, downgrades),
  }),

  'development-address': ({ development = [] }, { application }, breaks) => ({
    summary: 'The site names localhost or a private address, which visitors cannot reach',
    evidence: development.map(([url, initiator]) => `${url}, asked for by ${initiator}`),
    steps: [
      application?.isStatic && application.address,
      `A setting for development went into the build. Set the public address, or a path such as /api, and build again. To find it, in the sources:
${searchFor(hostsOf([...development.map(([url]) => url), ...breaks.map(failedAt)]))}`,
    ],
  }),
} satisfies Diagnoses;
