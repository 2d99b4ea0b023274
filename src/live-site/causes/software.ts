// What a site runs: how each is known, and its own settings for life behind a proxy that ends TLS.

interface Signs {
  /** Tried on lines of the form `name: value`, in lower case. Of a cookie only the name is there. */
  headers: RegExp;
  markup?: RegExp;
}

interface Application extends Signs {
  /** Makes it take the visitor's scheme from the proxy, and nothing more where it can be told so. */
  trust: string;
  /** The other headers that it then takes on the proxy's word. */
  alsoBelieves?: string;
  /** Makes its session cookie `Secure`, where `trust` alone does not. */
  cookie?: string;
  /** With that setting it sends no cookie at all, unless the proxy tells it of https. */
  cookieNeedsScheme?: true;
  /** What `--database` takes for it. */
  database?: string;
}

interface Front extends Signs {
  /** Makes it tell the application the visitor's scheme, and keeps a visitor from speaking in its name. */
  forward: string;
  /** Where it stands behind a proxy itself: the redirect to https that does not loop, and that of a folder. */
  redirect?: string;
  folders?: string;
}

const DATABASE_URL = 'mysql://USER@localhost/DATABASE';

/** Besides `X-Forwarded-Proto`, `-Host` and `-For`, some framework reads each of these as the word of its proxy. */
export const OTHER_PROXY_HEADERS = [
  'Forwarded',
  'X-Forwarded-Port',
  'X-Forwarded-Prefix',
  'X-Forwarded-Scheme',
  'X-Forwarded-Ssl',
  'Client-IP',
];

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
    trust: `In settings.php, with the proxy's address (Drupal 8.7 or later):
    $settings['reverse_proxy'] = TRUE;
    $settings['reverse_proxy_addresses'] = ['127.0.0.1'];
    $settings['reverse_proxy_trusted_headers'] = \\Symfony\\Component\\HttpFoundation\\Request::HEADER_X_FORWARDED_PROTO;`,
    database: DATABASE_URL,
  },
  Laravel: {
    headers: /^set-cookie: (?:laravel|xsrf-token\nset-cookie: [\w-]+)[_-]session$/m,
    markup: /<input type="hidden" name="_token"|\/livewire\/livewire/,
    trust: `In bootstrap/app.php, inside withMiddleware, with the proxy's address (before Laravel 11, set $proxies and $headers in TrustProxies.php):
    $middleware->trustProxies(at: ['127.0.0.1'], headers: \\Illuminate\\Http\\Request::HEADER_X_FORWARDED_PROTO);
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
    // `force_ssl` would send HSTS for two years and all subdomains, or with `hsts: false` would end the site's own HSTS.
    // `assume_ssl` would take requests over http for secure ones.
    trust: 'Rails needs no setting, since it reads X-Forwarded-Proto by itself.',
    alsoBelieves: 'X-Forwarded-Host, X-Forwarded-For, Forwarded and Client-IP',
    cookie: `Add secure: true to the line that sets config.session_store. If there is none, in config/environments/production.rb:
    config.session_store :cookie_store, key: '{cookie}', secure: true`,
    cookieNeedsScheme: true,
    database: 'postgres://USER@localhost/DATABASE',
  },
  Express: {
    headers: /^(?:x-powered-by: express|set-cookie: connect\.sid)/m,
    trust:
      "Before any route, with the proxy's address if it is on another machine:\n    app.set('trust proxy', 'loopback');",
    alsoBelieves: 'X-Forwarded-Host and X-Forwarded-For',
    cookie: `Among the cookie options of express-session:
    secure: true
Behind a proxy, also among the options of express-session itself, which then reads X-Forwarded-Proto alone:
    proxy: true`,
    cookieNeedsScheme: true,
  },
  Spring: {
    headers: /^(?:set-cookie: jsessionid|x-application-context:)/m,
    markup: /Whitelabel Error Page/,
    trust: `In application.properties. Tomcat then trusts private addresses, which server.tomcat.remoteip.internal-proxies narrows:
    server.forward-headers-strategy=native`,
    alsoBelieves: 'X-Forwarded-Host, X-Forwarded-Port and X-Forwarded-For',
    cookie: 'In application.properties:\n    server.servlet.session.cookie.secure=true',
  },
  'ASP.NET Core': {
    headers: /^(?:server: kestrel|set-cookie: \.aspnetcore\.)/m,
    // Before 8.0.17, KnownProxies is heeded only if XForwardedFor is asked for too.
    trust: `In Program.cs, before other middleware. It trusts loopback; add any other proxy to KnownProxies:
    app.UseForwardedHeaders(new ForwardedHeadersOptions
    {
        ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto
    });`,
    alsoBelieves: 'the last address in X-Forwarded-For',
    cookie: 'In the options of AddSession and AddCookie:\n    options.Cookie.SecurePolicy = CookieSecurePolicy.Always;',
  },
} satisfies Record<string, Application>;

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
    // mod_proxy adds its own X-Forwarded-Host and -For after these lines have removed the visitor's.
    forward: `If Apache is the proxy and the first to get visitors' requests, in each virtual host that passes them on (with mod_headers):
    RequestHeader set X-Forwarded-Proto expr=%{REQUEST_SCHEME}
${['X-Forwarded-Host', 'X-Forwarded-For', ...OTHER_PROXY_HEADERS].map((name) => `    RequestHeader unset ${name}`).join('\n')}`,
    redirect: `If Apache redirects behind the proxy, put this in place of its RewriteCond on HTTPS:
    RewriteCond %{HTTP:X-Forwarded-Proto} =http`,
    folders:
      'In the virtual host of Apache that the proxy reaches. Its aliases then redirect folders to this name too:\n    ServerName https://{host}\n    UseCanonicalName On',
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
