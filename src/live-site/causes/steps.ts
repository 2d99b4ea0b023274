// The instructions that several diagnoses share, fitted to the site's application and proxy.

import { OTHER_PROXY_HEADERS } from '../../text/rules/header-values.js';
import type { applicationAmong, frontAmong } from './software.js';

export interface Site {
  host: string;
  application: ReturnType<typeof applicationAmong>;
  front: ReturnType<typeof frontAmong>;
}

/** Lines of a fix. Those that do not apply are left as `false` or `undefined`. */
export type Steps = (string | false | undefined)[];

const ANY_PROXY = `Have the proxy that ends TLS set X-Forwarded-Proto, X-Forwarded-Host and X-Forwarded-For in place of any that a visitor sends, and remove ${OTHER_PROXY_HEADERS.join(', ')}.`;
const WHO_MAY_SEND =
  'Any other proxy in front must replace the X-Forwarded headers that a visitor sends too. Let nothing but the proxy reach the application.';
const UNKNOWN_APPLICATION =
  'The application was not recognised. Set its base address to https://{host}, and have it take the scheme from X-Forwarded-Proto, often called "trusted proxies". Such a setting often trusts X-Forwarded-Host and X-Forwarded-For too.';

export const STORED = 'Then upgrade the addresses that are stored';

const atProxy = ({ front }: Site): Steps => [front?.forward ?? ANY_PROXY, WHO_MAY_SEND];

/**
 * The steps for the proxy come first, so that the application never trusts a proxy that still
 * passes on a visitor's forged headers.
 */
export function behindProxy(site: Site): Steps {
  const { application } = site;
  return [
    ...atProxy(site),
    application?.trust ?? UNKNOWN_APPLICATION,
    application?.alsoBelieves &&
      `${application.name} also believes ${application.alsoBelieves}, so do not leave out the step for the proxy.`,
  ];
}

export function securingCookie(site: Site, cookies: readonly string[]): Steps {
  const { application, front } = site;
  if (!application)
    return [
      'The application was not recognised. Have it set Secure on its session cookie.',
      front?.name === 'nginx' &&
        'Or for all cookies, in nginx 1.19.3 or later, beside proxy_pass:\n    proxy_cookie_flags ~ secure;',
    ];
  if (!application.cookie) return behindProxy(site);
  // The name goes into a setting that the user will paste, so only a plain name is taken.
  const name = cookies.find((one) => /^\w+_session$/.test(one)) ?? '_app_session';
  const setting = application.cookie.replace('{cookie}', name);
  return application.cookieNeedsScheme
    ? ['Behind a proxy, mend that first, or no cookie is sent at all.', ...atProxy(site), setting]
    : [setting];
}

export function rewriting({ application }: Site, lead: string): string {
  const database = application?.database;
  if (!database)
    return `${lead}, in the folder of the site's sources:\n    try-https . --site {host}`;
  const paths = application.sourceFolders ? `${database} ${application.sourceFolders}` : '.';
  return `${lead}, in the site's folder:\n    try-https --database ${database} ${paths} --site {host} --undo-file ../undo.sql`;
}
