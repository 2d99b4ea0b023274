// The servers, proxies and hosting services that stand in front of a site ("fronts"), each with the
// settings that mend a move. In them, a line indented by four spaces is code to be copied.

import { OTHER_PROXY_HEADERS } from '../../text/rules/header-values.js';

export interface Front {
  /** Tested against each lower-case header line, of the form `name: value`. */
  header: RegExp;
  /** A hosting service ends TLS itself, and its customers have no proxy to set. */
  isHosting?: true;
  /** The service only serves files, so a wrong address was written when the site was built. */
  isStatic?: true;
  /**
   * The steps that make the proxy pass on the visitor's scheme, and keep a visitor from forging the
   * proxy's headers.
   */
  forward?: readonly string[];
  /**
   * For a proxy that sets `X-Forwarded-Proto`, `-Host` and `-For` by itself: the step that removes
   * the other headers which an application may believe.
   */
  removeOthers?: string;
  /** The step that makes the proxy pass on `Host`. */
  passHost?: string;
  /** The steps that make the proxy pass on a WebSocket's handshake. */
  upgrade?: readonly string[];
  /** The steps that get a certificate, and the one that sends every visitor to https. */
  certificate?: string;
  redirectAll?: string;
  /** The step that empties the front's cache. */
  purge?: string;
  /** The step that makes https serve all that http does. */
  sameSite?: string;
  /**
   * For a server that is itself behind a proxy: `redirect` is a redirect to https that does not
   * loop, and `folders` keeps the redirect from `/a` to `/a/` on the visitor's scheme and port.
   */
  redirect?: string;
  folders?: string;
  /** The step that corrects the redirects to `{wrong}` which the proxy passes on. */
  mendRedirects?: string;
}

const code = (lines: readonly string[]): string => lines.map((line) => `    ${line}`).join('\n');

/** Where several show themselves, the earlier one is taken to be nearer to the visitor. */
export const FRONTS: Readonly<Record<string, Front>> = {
  Cloudflare: {
    header: /^(?:server: cloudflare|cf-ray:)/,
    certificate:
      'At Cloudflare, under SSL/TLS, turn on Universal SSL. Give the origin a certificate too, and set the encryption mode to Full (strict).',
    redirectAll: 'At Cloudflare, under SSL/TLS and Edge Certificates, turn on Always Use HTTPS.',
    purge: 'At Cloudflare, under Caching and Configuration, choose Purge Everything.',
    forward: [
      `At Cloudflare, give the origin a certificate, and set the SSL/TLS encryption mode to Full (strict). In Flexible mode it speaks http to the origin.
The mode holds for the whole domain, so each proxied subdomain needs a valid certificate at its origin first.`,
      `Cloudflare passes on a visitor's own headers. With a request header transform rule, remove X-Forwarded-Host, ${OTHER_PROXY_HEADERS.join(', ')}.
It also adds to a visitor's X-Forwarded-For, so only the last address in that can be believed.`,
    ],
    upgrade: [
      'At Cloudflare, see that WebSockets is on, under Network.',
      'Have any proxy at the origin pass on the Upgrade and Connection headers, over HTTP/1.1.',
    ],
  },

  'GitHub Pages': {
    header: /^(?:server: github\.com|x-github-request-id:)/,
    certificate:
      "In the repository's Settings, under Pages, remove the custom domain and add it again. GitHub then gets a certificate, which can take an hour.",
    redirectAll: "In the repository's Settings, under Pages, tick Enforce HTTPS.",
    isHosting: true,
    isStatic: true,
  },
  'Amazon S3': {
    header: /^server: amazons3/,
    certificate:
      "A bucket's website endpoint has no https. Put a CloudFront distribution in front of it, with a certificate for {name} from AWS Certificate Manager.",
    redirectAll:
      "In the CloudFront distribution's behaviour, set the viewer protocol policy to Redirect HTTP to HTTPS.",
    isHosting: true,
    isStatic: true,
  },
  Netlify: {
    header: /^(?:server: netlify|x-nf-request-id:)/,
    certificate:
      'At Netlify, under Domain management and HTTPS, verify the DNS configuration and provision a certificate.',
    redirectAll:
      'Netlify redirects by itself once {name} has its certificate. See to that under Domain management and HTTPS.',
    isHosting: true,
  },
  Vercel: {
    header: /^(?:server: vercel|x-vercel-id:)/,
    certificate:
      "At Vercel, add {name} under the project's Domains, and set the DNS records that it shows. It then gets a certificate.",
    redirectAll: "Vercel redirects by itself once {name} is among the project's Domains.",
    isHosting: true,
  },

  Caddy: {
    header: /^(?:server: caddy|via: .*\bcaddy)/,
    certificate:
      "In the Caddyfile, give the site's block both addresses, and reload Caddy. It then gets a certificate by itself:\n    http://{name}, https://{name}",
    redirectAll:
      "In the Caddyfile, make this the only address of the site's block, remove any block for http://{name}, and reload Caddy. It then redirects by itself:\n    {name}",
    removeOthers: `Caddy sets X-Forwarded-Proto, X-Forwarded-Host and X-Forwarded-For by itself, but passes on other headers that a visitor may forge. In the block of reverse_proxy:
${code(OTHER_PROXY_HEADERS.map((name) => `header_up -${name}`))}`,
    passHost:
      'Caddy passes Host on unless it is told not to. Remove any "header_up Host" from the block of reverse_proxy.',
    upgrade: [
      'Caddy passes a WebSocket on by itself. Remove any header_up for Upgrade or Connection from the block of reverse_proxy, and have any proxy behind Caddy pass on both headers.',
    ],
    sameSite:
      'In the Caddyfile, keep one site block, with the address {host} and no scheme. Move into it all that the block for http has: root, try_files, handle, php_fastcgi and reverse_proxy.',
  },

  nginx: {
    header: /^server: (?:nginx|openresty)/,
    certificate:
      "On the server, install Let's Encrypt's certbot with its plugin for nginx, and run:\n    sudo certbot --nginx --no-redirect -d {name}",
    redirectAll: `In nginx, put this first in the site's server block for port 80, and reload nginx:
    if ($scheme = http) { return 301 https://{host}$request_uri; }
If a load balancer ends TLS before nginx, that would loop, so redirect at the load balancer instead.`,
    forward: [
      `If nginx is a proxy and the first to get visitors' requests, put these in place of its lines for the same headers. Keep them in the block that has its other proxy_set_header lines, since a block with one of its own inherits none:
    proxy_set_header X-Forwarded-Proto $scheme;
    proxy_set_header X-Forwarded-Host $host{port};
    proxy_set_header X-Forwarded-For $remote_addr;
${code(OTHER_PROXY_HEADERS.map((name) => `proxy_set_header ${name} "";`))}`,
    ],
    passHost: `In nginx, beside proxy_pass and its other proxy_set_header lines, in place of any line for Host:
    proxy_set_header Host $host{port};`,
    upgrade: [
      // Some servers refuse an ordinary request that has `Connection: upgrade`, as uvicorn 0.17 does.
      `In the http block of nginx, outside any server block:
    map $http_upgrade $connection_upgrade { default upgrade; '' close; }`,
      `In nginx, in the location that passes the socket on, in place of any lines for the same things. A block with a proxy_set_header of its own inherits none, so repeat any others there:
    proxy_http_version 1.1;
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection $connection_upgrade;`,
    ],
    sameSite:
      'In nginx, the server block with "listen 443 ssl" needs "server_name {name}", and all that the block for port 80 has: root, index, try_files, and each location, alias and rewrite. To keep them the same, put them in one file and include it in both.',
    redirect: `If nginx redirects behind the proxy, put this in place of its redirect:
    if ($http_x_forwarded_proto = "http") { return 301 https://$host$request_uri; }`,
    folders: 'If nginx serves the folder, in its server block:\n    absolute_redirect off;',
    mendRedirects: `If nginx passes the request on, after proxy_pass:
    proxy_redirect {wrong}/ https://{host}/;
That ends nginx's own rule for redirects to the address in proxy_pass. To keep it, add "proxy_redirect default;" too.`,
  },

  Apache: {
    header: /^server: apache(?!-coyote| tomcat)/,
    certificate:
      "On the server, install Let's Encrypt's certbot with its plugin for Apache, and run:\n    sudo certbot --apache --no-redirect -d {name}\nOn shared hosting, turn on the certificate in the control panel instead.",
    redirectAll: `In Apache, put this in the site's virtual host for port 80, and reload Apache:
    Redirect permanent / https://{host}/
If you have only an .htaccess, or a load balancer ends TLS before Apache, see \`try-https help config\` for --snippet and --proxy.`,
    forward: [
      "If Apache is a proxy and the first to get visitors' requests, it needs mod_headers. On Debian or Ubuntu:\n    a2enmod headers",
      // mod_proxy adds its own X-Forwarded-Host and -For after these lines have removed the
      // visitor's.
      `In each virtual host of that Apache which passes requests on, and then restart it:
    RequestHeader set X-Forwarded-Proto expr=%{REQUEST_SCHEME}
${code(['X-Forwarded-Host', 'X-Forwarded-For', ...OTHER_PROXY_HEADERS].map((name) => `RequestHeader unset ${name}`))}`,
    ],
    passHost: 'In the virtual host of Apache, beside ProxyPass:\n    ProxyPreserveHost On',
    upgrade: [
      'In Apache 2.4.47 or later, at the end of the ProxyPass line that covers the socket:\n    upgrade=websocket\nAn older Apache needs mod_proxy_wstunnel, and a ProxyPass to ws:// for the path of the socket.',
    ],
    sameSite:
      'In Apache, the virtual host for port 443 needs "ServerName {name}", and all that the one for port 80 has: DocumentRoot, each Alias, RewriteRule, ProxyPass and SetHandler, and the Directory block with AllowOverride, without which .htaccess is not read. "apachectl -S" shows which virtual host answers.',
    redirect: `If Apache redirects behind the proxy, put this in place of its RewriteCond on HTTPS:
    RewriteCond %{HTTP:X-Forwarded-Proto} =http`,
    folders:
      'If Apache serves the folder, in the virtual host that the proxy reaches. Its aliases then redirect folders to this name too:\n    ServerName https://{host}\n    UseCanonicalName On',
  },
};
