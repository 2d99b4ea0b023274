// From facts to causes, each with the setting that mends it. No I/O happens here.
import type { Cause, Finding } from '../../base/model.js';
import { isPrivateHost } from '../../proof/net/routes/addresses.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { isLoopback, parseUrl } from '../../text/rules/urls.js';
import { type IsOwn, ownedBy } from './addresses.js';
import { type Facts, mergeFacts } from './facts.js';
import { applicationAmong, frontAmong, OTHER_PROXY_HEADERS, softwareInMarkup } from './software.js';

interface Site {
  host: string;
  application: ReturnType<typeof applicationAmong>;
  front: ReturnType<typeof frontAmong>;
}

interface Diagnosis {
  summary: string;
  evidence: string[];
  steps: (string | false | undefined)[];
}

const MOST_EVIDENCE = 5;
const ANY_PROXY = `Have the proxy that ends TLS set X-Forwarded-Proto, X-Forwarded-Host and X-Forwarded-For in place of any that a visitor sends, and remove ${OTHER_PROXY_HEADERS.join(', ')}.`;
const WHO_MAY_SEND =
  'Any other proxy in front must replace the X-Forwarded headers that a visitor sends too. Let nothing but the proxy reach the application.';
const UNKNOWN_APPLICATION =
  'The application was not recognised. Set its base address to https://{host}, and have it take the scheme from X-Forwarded-Proto, often called "trusted proxies". Such a setting often trusts X-Forwarded-Host and X-Forwarded-For too.';

const STORED = 'Then upgrade the addresses that are stored';

const atProxy = ({ front }: Site): Diagnosis['steps'] => [front?.forward ?? ANY_PROXY, WHO_MAY_SEND];

/** The proxy comes first, so that the application never trusts one that still passes on what visitors say. */
function behindProxy(site: Site): Diagnosis['steps'] {
  const { application } = site;
  return [
    ...atProxy(site),
    application?.trust ?? UNKNOWN_APPLICATION,
    application?.alsoBelieves &&
      `${application.name} also believes ${application.alsoBelieves}, so do not leave out the step for the proxy.`,
  ];
}

function securingCookie(site: Site, cookies: readonly string[]): Diagnosis['steps'] {
  const { application, front } = site;
  if (!application)
    return [
      'The application was not recognised. Have it set Secure on its session cookie.',
      front?.name === 'nginx' &&
        'Or for all cookies, in nginx 1.19.3 or later, beside proxy_pass:\n    proxy_cookie_flags ~ secure;',
    ];
  if (!application.cookie) return behindProxy(site);
  // The name goes into a setting.
  const name = cookies.find((one) => /^\w+_session$/.test(one)) ?? '_app_session';
  const setting = application.cookie.replace('{cookie}', name);
  return application.cookieNeedsScheme
    ? ['Behind a proxy, mend that first, or no cookie is sent at all.', ...atProxy(site), setting]
    : [setting];
}

function rewriting({ application }: Site, lead: string): string {
  const database = application?.database;
  if (!database) return `${lead}, in the folder of the site's sources:\n    try-https . --site {host}`;
  const paths = application.sourceFolders ? `${database} ${application.sourceFolders}` : '.';
  return `${lead}, in the site's folder:\n    try-https --database ${database} ${paths} --site {host} --undo-file ../undo.sql`;
}

const TABLE: Record<Cause['id'], (facts: Facts, site: Site) => Diagnosis> = {
  'proxy-loop': ({ selfRedirects = [] }, site) => ({
    summary: 'https redirects to itself: a proxy speaks http to a server that insists on https',
    evidence: selfRedirects.map((url) => `${url} redirects to itself`),
    steps: [...behindProxy(site), site.front?.redirect],
  }),

  'own-http-addresses'({ addresses = [], knowsHttps }, site) {
    const has = (origin: string): boolean => addresses.some((address) => address.origin === origin);
    const isSetting = has('generated') || (has('template') && !knowsHttps);
    const isStored = site.application?.storesAddress || !site.application || has('content');
    return {
      summary: isSetting
        ? `${site.application?.name ?? 'The site'} does not know that it is on https, and writes its own address with http`
        : "Old content spells the site's own address with http",
      evidence: addresses.map(({ url, context, source }) => `${url} as ${context}, in ${source}`),
      steps: isSetting
        ? [...behindProxy(site), isStored && rewriting(site, STORED)]
        : [rewriting(site, 'Upgrade the addresses')],
    };
  },

  'redirect-through-http'({ downgrades = [] }, site) {
    const pathOf = (href: string): string => new URL(href).pathname;
    const isFolder = downgrades.every(([from, to]) => pathOf(to) === `${pathOf(from)}/`);
    const folders =
      isFolder && (site.front?.folders ?? 'Have the server that adds the slash redirect by a path alone.');
    return {
      summary:
        'An https address of the site redirects to http, since a server behind the proxy takes itself to be on http',
      evidence: downgrades.map(([from, to]) => `${from} redirects to ${to}`),
      steps:
        folders && !site.application
          ? [folders]
          : [...behindProxy(site), site.application?.storesAddress && rewriting(site, STORED), folders],
    };
  },

  'development-address': ({ development = [] }) => ({
    summary: 'A page requests localhost or a private address, which visitors cannot reach',
    evidence: development.map(([url, initiator]) => `${url}, asked for by ${initiator}`),
    steps: [
      'A setting for development went into the build. Set the public address, or a path such as /api, and build again. To find it, in the sources:',
      `    grep -rnF ${[...new Set(development.map(([url]) => `-e '${new URL(url).host.replaceAll("'", '')}'`))].slice(0, MOST_EVIDENCE).join(' ')} .`,
    ],
  }),

  'cookie-without-secure'({ cookies = [] }, site) {
    const ofPhp =
      cookies.includes('PHPSESSID') &&
      'In a php.ini or .user.ini that no site on http shares:\n    session.cookie_secure = 1';
    return {
      summary: 'A session cookie lacks Secure, so browsers also send it over http',
      evidence: cookies.map((name) => `the cookie ${name}`),
      steps: [
        ofPhp,
        ...(ofPhp && cookies.length === 1 ? [] : securingCookie(site, cookies)),
        'After this, nobody can stay logged in over http.',
      ],
    };
  },

  'sibling-certificate': ({ siblings = [], siblingFaults = [] }, { host }) => ({
    summary: `Visitors to ${siblings[0]} get a certificate warning`,
    evidence: siblings.map(
      (name) => `${name} answers on https, but ${siblingFaults[0] ?? 'the certificate is for another host'}`,
    ),
    steps: [
      'Get one valid certificate for both names, and serve it with its full chain for both. With certbot, and a -d for each other name that the present one has:',
      `    certbot --expand --no-redirect -d ${host.replace(/:\d+$/, '')} -d ${siblings[0]}`,
    ],
  }),
};

/** A site that is itself private may well load from its neighbours. */
export function isForDevelopment(href: string, page: string): boolean {
  const [target = '', own = ''] = [href, page].map((one) => parseUrl(one)?.hostname);
  return (
    target !== '' &&
    target !== own &&
    isPrivateHost(target) &&
    (isLoopback(target) ? !isLoopback(own) : !isPrivateHost(own))
  );
}

/** Also notes on each finding the cause that explains it. */
export function causesOf(facts: Facts, page: string, findings: readonly Finding[], isOwn: IsOwn): Cause[] {
  const { software = [], downgrades = [], development = [] } = facts;
  // It goes into commands and settings.
  const host = (parseUrl(page)?.host ?? '').replace(/[^\w.:[\]-]/g, '');
  const port = /:\d+$/.exec(host)?.[0] ?? '';
  const site = { host, application: applicationAmong(software), front: frontAmong(software) };
  const causes = Object.entries(TABLE).flatMap(([id, diagnose]): Cause[] => {
    const { summary, evidence, steps } = diagnose(facts, site);
    const fix = steps.filter(Boolean).join('\n').replaceAll('{host}', host).replaceAll('{port}', port);
    const shown = evidence.slice(0, MOST_EVIDENCE).map((line) => line.replace(/\w+:\/\/\S+[^\s,]/g, maskSecrets));
    return evidence.length > 0 ? [{ id: id as Cause['id'], summary, evidence: shown, fix }] : [];
  });

  const [targets, privately] = [downgrades.map(([, to]) => to), development.map(([url]) => url)].map(
    (urls) => new Set(urls.map(maskSecrets)),
  );
  const weights = new Map<string, number>();
  for (const finding of findings) {
    const { url, page: on = '' } = finding;
    const isAddress = facts.addresses && on.startsWith('https:') && isOwn(url);
    const id = targets?.has(url)
      ? 'redirect-through-http'
      : privately?.has(url)
        ? 'development-address'
        : isAddress && 'own-http-addresses';
    if (!id) continue;
    finding.cause = id;
    weights.set(id, (weights.get(id) ?? 0) + 1);
  }
  return causes.sort((a, b) => (weights.get(b.id) ?? 0) - (weights.get(a.id) ?? 0));
}

/** For what visitors reported, where the URLs are all that is known. */
export function causesOfReports(findings: readonly Finding[]): Cause[] {
  const secure = findings.filter(({ page, allowed }) => page?.startsWith('https:') && !allowed);
  const facts = secure.map(({ url, page = '', initiator, context, kind }): Facts => {
    if (isForDevelopment(url, page)) return { development: [[url, initiator || page]] };
    if (!ownedBy([page])(url)) return {};
    const origin = kind === 'form' || /\.(?:js|css)(?:\?|$)/.test(url) ? 'template' : 'content';
    return { addresses: [{ url, origin, context, source: page }], software: softwareInMarkup(url) };
  });
  const merged = mergeFacts(facts);
  const page = merged.addresses?.[0]?.source ?? secure[0]?.page ?? '';
  return causesOf(merged, page, secure, ownedBy([page]));
}
