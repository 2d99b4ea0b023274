// Recognises the software of a site by its headers and markup. Each application has a file in
// `applications/`. The servers and proxies in front of them ("fronts") are listed here, each with
// its settings for ending TLS.

import type { LiveSite, Signs } from '../../applications/application.js';
import { allOf } from '../../applications/list.js';
import { OTHER_PROXY_HEADERS } from '../../text/rules/header-values.js';

interface Front extends Signs {
  /**
   * The settings that make the proxy pass on the visitor's scheme, and keep a visitor from forging
   * the proxy's headers.
   */
  forward: string;
  /**
   * For a server that is itself behind a proxy: `redirect` is a redirect to https that does not
   * loop, and `folders` keeps the redirect from `/a` to `/a/` on https.
   */
  redirect?: string;
  folders?: string;
}

export const FRONTS = {
  Cloudflare: {
    headers: /^(?:server: cloudflare|cf-ray:)/m,
    forward: `At Cloudflare, give the origin a certificate, and set the SSL/TLS encryption mode to Full (strict). In Flexible mode it speaks http to the origin.
The mode holds for the whole domain, so each proxied subdomain needs a valid certificate at its origin first.
Cloudflare passes on a visitor's own headers. With a request header transform rule, remove X-Forwarded-Host, ${OTHER_PROXY_HEADERS.join(', ')}.
It also adds to a visitor's X-Forwarded-For, so only the last address in that can be believed.`,
  },
  nginx: {
    headers: /^server: (?:nginx|openresty)/m,
    forward: `If nginx is the first to get visitors' requests, put these in place of its lines for the same headers. Keep them in the block that has its other proxy_set_header lines, since a block with one of its own inherits none:
    proxy_set_header X-Forwarded-Proto $scheme;
    proxy_set_header X-Forwarded-Host $host{port};
    proxy_set_header X-Forwarded-For $remote_addr;
${OTHER_PROXY_HEADERS.map((name) => `    proxy_set_header ${name} "";`).join('\n')}`,
    redirect: `If nginx redirects behind the proxy, put this in place of its redirect:
    if ($http_x_forwarded_proto = "http") { return 301 https://$host$request_uri; }`,
    folders: `If nginx serves the folder, in its server block:
    absolute_redirect off;
If it passes the request on, after proxy_pass:
    proxy_redirect http://{host}/ https://{host}/;
That ends nginx's own rule for redirects to the address in proxy_pass. To keep it, add "proxy_redirect default;" too.`,
  },
  Apache: {
    headers: /^server: apache(?!-coyote)/m,
    // mod_proxy adds its own X-Forwarded-Host and -For after these lines have removed the
    // visitor's.
    forward: `If Apache is the proxy and the first to get visitors' requests, in each virtual host that passes them on (with mod_headers):
    RequestHeader set X-Forwarded-Proto expr=%{REQUEST_SCHEME}
${['X-Forwarded-Host', 'X-Forwarded-For', ...OTHER_PROXY_HEADERS].map((name) => `    RequestHeader unset ${name}`).join('\n')}`,
    redirect: `If Apache redirects behind the proxy, put this in place of its RewriteCond on HTTPS:
    RewriteCond %{HTTP:X-Forwarded-Proto} =http`,
    folders:
      'In the virtual host of Apache that the proxy reaches. Its aliases then redirect folders to this name too:\n    ServerName https://{host}\n    UseCanonicalName On',
  },
} satisfies Record<string, Front>;

/** The name of an application or of a front. */
export type Software = string;

const LIVE = Object.fromEntries(allOf(({ name, live }) => live && ([name, live] as const)));
const ALL = Object.entries<Signs>({ ...LIVE, ...FRONTS });
const MOST_MARKUP = 1 << 16;

export function softwareInHeaders(
  headers: Readonly<Record<string, string | undefined>>,
): Software[] {
  const { 'set-cookie': cookies, ...others } = headers;
  const lines = [
    ...Object.entries(others).map(([name, value]) => `${name}: ${value}`),
    ...(cookies?.split('\n') ?? []).map((cookie) => `set-cookie: ${cookie.split('=', 1)[0]}`),
  ];
  const text = lines.join('\n').toLowerCase();
  return ALL.flatMap(([name, signs]) => (signs.headers.test(text) ? name : []));
}

export function softwareInMarkup(html: string): Software[] {
  const head = html.slice(0, MOST_MARKUP);
  return ALL.flatMap(([name, { markup }]) => (markup?.test(head) ? name : []));
}

const firstOf = <Row>(
  table: Record<string, Row>,
  known: readonly string[],
): (Row & { name: string }) | undefined =>
  Object.entries(table).flatMap(([name, row]) => (known.includes(name) ? { ...row, name } : []))[0];

export const applicationAmong = (
  known: readonly Software[],
): (LiveSite & { name: string }) | undefined => firstOf<LiveSite>(LIVE, known);
export const frontAmong = (known: readonly Software[]): (Front & { name: string }) | undefined =>
  firstOf<Front>(FRONTS, known);
