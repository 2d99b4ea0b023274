import type { Application } from './application.js';

export const nextAuth: Application = {
  name: 'NextAuth',
  live: {
    proves: { cookie: /^(?:__(?:Host|Secure)-)?(?:next-auth|authjs)\./ },
    builtOn: ['Express'],
    address: `In the environment of the server, or in .env. From version 5 on, the name is AUTH_URL:
    NEXTAUTH_URL=https://{host}`,
    addressCookie: /^(?:next-auth|authjs)\.callback-url$/,
    loginFault: 'an outside provider refuses the callback address unless NEXTAUTH_URL has https',
  },
};
