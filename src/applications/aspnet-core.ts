import type { Application } from './application.js';

export const aspNetCore: Application = {
  name: 'ASP.NET Core',
  live: {
    proves: { header: /^server: kestrel/, cookie: /^\.AspNetCore\./i },
    // Before version 8.0.17, KnownProxies takes effect only if XForwardedFor is enabled too.
    trust: `In Program.cs, before other middleware. It trusts loopback; add any other proxy to KnownProxies:
    app.UseForwardedHeaders(new ForwardedHeadersOptions
    {
        ForwardedHeaders = ForwardedHeaders.XForwardedFor | ForwardedHeaders.XForwardedProto
    });`,
    alsoBelieves: ['X-Forwarded-For'],
    loginFault: 'an outside provider refuses a redirect_uri with http, or "Correlation failed"',
    cookie:
      'In the options of AddSession and AddCookie:\n    options.Cookie.SecurePolicy = CookieSecurePolicy.Always;',
    sessionCookie: /^\.aspnetcore\.(?:cookies|identity\.)|^\.aspxauth$|^asp\.net_sessionid$/,
  },
};
