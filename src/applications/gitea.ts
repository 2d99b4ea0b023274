import type { Application } from './application.js';

export const gitea: Application = {
  name: 'Gitea',
  live: {
    proves: {
      cookie: /^i_like_gitea=/,
      meta: /^author=gitea - |^keywords=go,git,self-hosted,gitea$/,
    },
    address: `In app.ini, under [server], with any path that it has now. Then restart Gitea:
    ROOT_URL = https://{host}/`,
    cookie: 'In app.ini, under [session]. Then restart Gitea:\n    COOKIE_SECURE = true',
    sessionCookie: /^i_like_gitea$/,
    loginFault: 'passkeys and outside providers fail unless ROOT_URL has https',
  },
};
