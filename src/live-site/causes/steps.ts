// The steps that several diagnoses share, fitted to the site's application and proxy.

import type { LiveSite } from '../../applications/application.js';
import { OTHER_PROXY_HEADERS } from '../../text/rules/header-values.js';
import { FRONTS } from './fronts.js';
import type { Site } from './site.js';

/**
 * The steps of a fix, each a paragraph that may end in code. Those that do not apply are left as
 * `false` or `undefined`.
 */
export type Steps = (string | false | undefined)[];

const ANY_PROXY = `Have the proxy that ends TLS set X-Forwarded-Proto, X-Forwarded-Host and X-Forwarded-For in place of any that a visitor sends, and remove ${OTHER_PROXY_HEADERS.join(', ')}.`;
const WHO_MAY_SEND =
  'Let nothing but the proxy reach the application. Any other proxy in front must replace the X-Forwarded headers that a visitor sends too.';
const UNKNOWN_APPLICATION =
  'The application was not recognised. Set its base address to https://{host}, and have it take the scheme from X-Forwarded-Proto, often called "trusted proxies". Such a setting often trusts X-Forwarded-Host and X-Forwarded-For too.';
const UNKNOWN_BASE =
  'The program that makes the pages was not recognised. Set its base URL, often called url, baseURL or site_url, to https://{host}. Then build the site and deploy it again.';

const inWords = (names: readonly string[]): string => new Intl.ListFormat('en-GB').format(names);

/** The steps that make the proxy report the visitor's scheme, and nothing that a visitor forged. */
export function atProxy({ application, fronts: [front] }: Site): Steps {
  if (front?.isHosting) return [];
  const believed = application?.alsoBelieves;
  if (front?.removeOthers) {
    const needsIt = !application || believed?.some((name) => OTHER_PROXY_HEADERS.includes(name));
    return [needsIt && front.removeOthers];
  }
  const warning = believed
    ? ` ${application.name} also believes ${inWords(believed)}, so do not leave this out.`
    : '';
  return [...(front?.forward ?? [ANY_PROXY]), WHO_MAY_SEND + warning];
}

/** The steps that the signs would call for, if the program that they suggest is the right one. */
function ifPossible({ possible }: Site, stepsOf: (application: LiveSite) => Steps): string {
  const steps = possible ? stepsOf(possible).filter(Boolean) : [];
  return steps.length > 0
    ? `\nSome signs point to ${possible?.name}. What follows holds only if it is that.\n${steps.join('\n')}`
    : '';
}

/** The steps that tell the application its scheme and address. */
export function inApplication(site: Site): Steps {
  const { application, isStatic, fronts } = site;
  const isHosted = fronts[0]?.isHosting;
  if (application) return [!isStatic && application.trust, application.address];
  if (isStatic || isHosted) return [UNKNOWN_BASE];
  return [UNKNOWN_APPLICATION + ifPossible(site, ({ trust, address }) => [trust, address])];
}

/**
 * The steps for the proxy come first, so that the application never trusts a proxy that still
 * passes on a visitor's forged headers.
 */
export function behindProxy(site: Site): Steps {
  const steps = [...(site.isStatic ? [] : atProxy(site)), ...inApplication(site)];
  return steps.some(Boolean)
    ? steps
    : [
        `${site.fronts[0]?.name} sends X-Forwarded-Proto by itself, and ${site.application?.name} reads it. See that no server between them replaces it, and that no setting holds the site's address with http.`,
      ];
}

/** Without a known proxy, the settings of the two most common ones are given. */
export const passingHost = ({ fronts, application }: Site): Steps => [
  fronts.find(({ passHost }) => passHost)?.passHost ??
    `The proxy was not recognised. Have it pass on the visitor's Host header.\n${FRONTS.nginx?.passHost}\n${FRONTS.Apache?.passHost}`,
  application?.allowHost,
];

/** The steps that keep the redirect from `/a` to `/a/` from leading to the origin `wrong`. */
export function keepingFolders({ fronts }: Site, wrong: string): Steps {
  const steps = fronts
    .flatMap(({ folders, mendRedirects }) => [folders, mendRedirects?.replace('{wrong}', wrong)])
    .filter(Boolean);
  return steps.length > 0
    ? steps
    : ['Have the server that adds the slash redirect by a path alone.'];
}

export function securingCookie(site: Site, cookies: readonly string[]): Steps {
  const { application, fronts } = site;
  // The name goes into a setting that the user will paste, so only a plain name is taken.
  const name = cookies.find((one) => /^\w+_session$/.test(one)) ?? '_app_session';
  const settingOf = ({ cookie }: LiveSite): string | undefined => cookie?.replace('{cookie}', name);
  if (!application || application.isStatic) {
    const atNginx =
      fronts[0]?.name === 'nginx'
        ? '\nOr for all cookies, in nginx 1.19.3 or later, beside proxy_pass:\n    proxy_cookie_flags ~ secure;'
        : '';
    // Some settings stop the cookie altogether if the proxy is not mended too, so a guess gets none.
    const guess = ifPossible(site, (one) => [!one.cookieNeedsScheme && settingOf(one)]);
    return [
      `The application was not recognised. Have it set Secure on its session cookie.${atNginx}${guess}`,
    ];
  }
  if (!application.cookie) return behindProxy(site);
  const first = application.cookieNeedsScheme ? atProxy(site).filter(Boolean) : [];
  const reason =
    first.length > 0
      ? '\nBehind a proxy, take the steps above first, or no cookie is sent at all.'
      : '';
  return [...first, settingOf(application) + reason];
}

/** `lead` opens the sentence, as in "Upgrade the addresses". */
export function rewriting({ application }: Site, lead: string): string {
  const database = application?.database;
  if (!database)
    return `${lead}, in the folder of the site's sources:\n    try-https . --site {host}`;
  const paths = application.sourceFolders ? `${database} ${application.sourceFolders}` : '.';
  return `${lead}, in the site's folder:\n    try-https --database ${database} ${paths} --site {host} --undo-file ../undo.sql`;
}

/** The step that follows a change of setting, for the addresses that the setting does not make. */
export const rewritingRest = (site: Site): string =>
  rewriting(
    site,
    site.application?.storesAddress
      ? 'Upgrade the addresses that are stored'
      : 'If the next audit still finds addresses with http, they are written out. Upgrade them',
  );

/** Joins steps into the text of a fix. They are numbered if there are several. */
export function fixOf(steps: Steps, { host }: Site): string {
  const [, name = '', port = ''] = /^(.*?)(:\d+)?$/.exec(host) ?? [];
  const taken = [...new Set(steps)].filter(Boolean);
  return taken
    .map((step, index) => (taken.length > 1 ? `${index + 1}. ${step}` : step))
    .join('\n')
    .replaceAll('{host}', host)
    .replaceAll('{name}', name)
    .replaceAll('{port}', port)
    .replaceAll('{portNumber}', port.slice(1) || '443');
}
