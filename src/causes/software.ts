// What a site runs: how each is known, and its own settings for life behind a proxy that ends TLS.

interface Signs {
  /** Tried on lines of the form `name: value`, in lower case. Of a cookie only the name is there. */
  headers: RegExp;
  markup?: RegExp;
}

interface Application extends Signs {
  /** Makes it take the visitor's scheme from the proxy. */
  trust: string;
  /** Makes its session cookie `Secure`, where `trust` alone does not. */
  cookie?: string;
  /** What `--database` takes for it. */
  database?: string;
}

interface Front extends Signs {
  /** Makes it tell the application the visitor's scheme. */
  forward: string;
  /** Where it stands behind a proxy itself: the redirect to https that does not loop, and that of a folder. */
  redirect?: string;
  folders?: string;
}

const DATABASE_URL = 'mysql://USER@localhost/DATABASE';

export const APPLICATIONS = {
  WordPress: {
    headers: /^(?:link: .*api\.w\.org|x-redirect-by: wordpress|set-cookie: wordpress_|x-pingback:)/m,
    markup:
      /<meta name=.?generator.? content=.?WordPress|<link rel=.https:\/\/api\.w\.org|\/wp-includes\/[\w/.-]+\.(?:js|css)/,
    trust: `In wp-config.php, above the line that loads wp-settings.php:
    if (($_SERVER['HTTP_X_FORWARDED_PROTO'] ?? '') === 'https') {
        $_SERVER['HTTPS'] = 'on';
    }`,
    database: 'wp-config.php',
  },
  Drupal: {
    headers: /^(?:x-generator: drupal|x-drupal-|set-cookie: s?sess[\da-f]{32})/m,
    markup: /data-drupal-selector=|<meta name=.?Generator.? content=.?Drupal/i,
    trust: `In settings.php, with the proxy's address:
    $settings['reverse_proxy'] = TRUE;
    $settings['reverse_proxy_addresses'] = ['127.0.0.1'];`,
    database: DATABASE_URL,
  },
  Laravel: {
    headers: /^set-cookie: (?:laravel|xsrf-token\nset-cookie: [\w-]+)[_-]session$/m,
    markup: /<input type="hidden" name="_token"|\/livewire\/livewire/,
    trust: `In bootstrap/app.php, inside withMiddleware, with the proxy's address (before Laravel 11, set $proxies in TrustProxies.php):
    $middleware->trustProxies(at: ['127.0.0.1']);
In .env:
    APP_URL=https://{host}`,
    cookie: 'In .env:\n    SESSION_SECURE_COOKIE=true',
    database: DATABASE_URL,
  },
  Django: {
    headers: /^(?:set-cookie: (?:csrftoken|django_language)$|server: wsgiserver)/m,
    markup: /name=.csrfmiddlewaretoken|\/static\/(?:admin|rest_framework)\//,
    trust: "In settings.py:\n    SECURE_PROXY_SSL_HEADER = ('HTTP_X_FORWARDED_PROTO', 'https')",
    cookie: 'In settings.py:\n    SESSION_COOKIE_SECURE = True\n    CSRF_COOKIE_SECURE = True',
    database: 'postgres://USER@localhost/DATABASE',
  },
  Rails: {
    headers: /^(?:x-runtime: \d|set-cookie: _\w+_session$|x-powered-by: phusion)/m,
    markup: /content=.authenticity_token|name=.authenticity_token/,
    trust:
      'In config/environments/production.rb (assume_ssl needs Rails 7.1):\n    config.assume_ssl = true\n    config.force_ssl = true',
    database: 'postgres://USER@localhost/DATABASE',
  },
  Express: {
    headers: /^(?:x-powered-by: express|set-cookie: connect\.sid)/m,
    trust:
      "Before any route, with the proxy's address if it is on another machine:\n    app.set('trust proxy', 'loopback');",
    cookie:
      "Among the options of express-session:\n    cookie: { secure: true }\nBehind a proxy, it then needs this to set any cookie:\n    app.set('trust proxy', 'loopback');",
  },
  Spring: {
    headers: /^(?:set-cookie: jsessionid|x-application-context:)/m,
    markup: /Whitelabel Error Page/,
    trust: `In application.properties. Tomcat then trusts private addresses, which server.tomcat.remoteip.internal-proxies narrows:
    server.forward-headers-strategy=native`,
    cookie: 'In application.properties:\n    server.servlet.session.cookie.secure=true',
  },
  'ASP.NET Core': {
    headers: /^(?:server: kestrel|set-cookie: \.aspnetcore\.)/m,
    trust: `In Program.cs, before other middleware. It trusts loopback; add any other proxy to KnownProxies:
    app.UseForwardedHeaders(new ForwardedHeadersOptions
    {
        ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto
    });`,
    cookie: 'In the options of AddSession and AddCookie:\n    options.Cookie.SecurePolicy = CookieSecurePolicy.Always;',
  },
} satisfies Record<string, Application>;

export const FRONTS = {
  Cloudflare: {
    headers: /^(?:server: cloudflare|cf-ray:)/m,
    forward:
      'At Cloudflare, give the origin a certificate, and set the SSL/TLS encryption mode to Full (strict). In Flexible mode it speaks http to the origin.',
  },
  nginx: {
    headers: /^server: (?:nginx|openresty)/m,
    forward: 'In nginx, beside proxy_pass:\n    proxy_set_header X-Forwarded-Proto $scheme;',
    redirect: `If nginx redirects behind the proxy, put this in place of its redirect:
    if ($http_x_forwarded_proto = "http") { return 301 https://$host$request_uri; }`,
    folders: `If nginx serves the folder, in its server block:
    absolute_redirect off;
If it passes the request on, beside proxy_pass:
    proxy_redirect http://{host}/ https://{host}/;`,
  },
  Apache: {
    headers: /^server: apache(?!-coyote)/m,
    forward: 'If Apache is the proxy, in its https virtual host:\n    RequestHeader set X-Forwarded-Proto "https"',
    redirect: `If Apache redirects behind the proxy, put this in place of its RewriteCond on HTTPS:
    RewriteCond %{HTTP:X-Forwarded-Proto} =http`,
    folders:
      'In the virtual host of Apache that the proxy reaches:\n    ServerName https://{host}\n    UseCanonicalName On',
  },
} satisfies Record<string, Front>;

export type Software = keyof typeof APPLICATIONS | keyof typeof FRONTS;

const ALL = Object.entries<Signs>({ ...APPLICATIONS, ...FRONTS }) as [Software, Signs][];
const MOST_MARKUP = 1 << 16;

export function softwareInHeaders(headers: Readonly<Record<string, string | undefined>>): Software[] {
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

const firstOf = <Row>(table: Record<string, Row>, known: readonly string[]): (Row & { name: string }) | undefined =>
  Object.entries(table).flatMap(([name, row]) => (known.includes(name) ? { ...row, name } : []))[0];

export const applicationAmong = (known: readonly Software[]): (Application & { name: string }) | undefined =>
  firstOf<Application>(APPLICATIONS, known);
export const frontAmong = (known: readonly Software[]): (Front & { name: string }) | undefined =>
  firstOf<Front>(FRONTS, known);
