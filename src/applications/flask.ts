import type { Application } from './application.js';

export const flask: Application = {
  name: 'Flask',
  live: {
    // A signed session is its data, a time and a signature. Starlette's is alike, but is followed
    // by `httponly` in lower case.
    proves: { cookie: /^session=\.?e[\w-]+\.[\w-]{6}\.[\w-]{27};.*HttpOnly/ },
    suggests: { header: /^server: werkzeug/ },
    builtOn: ['uvicorn'],
    trust: `After the line that makes the app:
    from werkzeug.middleware.proxy_fix import ProxyFix
    app.wsgi_app = ProxyFix(app.wsgi_app, x_for=0, x_proto=1)`,
    cookie: "After the line that makes the app:\n    app.config['SESSION_COOKIE_SECURE'] = True",
    loginFault: 'an outside provider refuses a redirect_uri with http until ProxyFix is set',
  },
};
