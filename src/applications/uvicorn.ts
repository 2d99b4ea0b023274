import type { Application } from './application.js';

export const uvicorn: Application = {
  name: 'uvicorn',
  live: {
    proves: { header: /^server: uvicorn/ },
    // This is the session of Starlette, on which FastAPI is built.
    suggests: { cookie: /^session=ey[\w+/=]+\.[\w-]{6}\.[\w-]{27};.*httponly/ },
    trust: `Start uvicorn with these options, and the proxy's address as uvicorn sees it. From another container or machine, that is not 127.0.0.1:
    --proxy-headers --forwarded-allow-ips=127.0.0.1`,
    alsoBelieves: ['X-Forwarded-For'],
    cookie:
      "Have the application set Secure. Among the options of Starlette's SessionMiddleware:\n    https_only=True",
    loginFault:
      'an outside provider refuses a redirect_uri with http until --forwarded-allow-ips has the proxy',
  },
};
