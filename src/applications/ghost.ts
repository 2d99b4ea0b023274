import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const ghost: Application = {
  name: 'Ghost',
  live: {
    proves: {
      meta: /^generator=ghost \d/,
      header: /^x-ghost-/,
      cookie: /^ghost-(?:admin|members)-/,
    },
    builtOn: ['Express'],
    address: `In Ghost's folder, set url, with any path that it has now. Ghost then redirects in a loop unless the proxy sends X-Forwarded-Proto:
    ghost config url https://{host}
    ghost restart`,
    alsoBelieves: ['X-Forwarded-Host', 'X-Forwarded-For'],
    loginFault: 'it refuses the origin of the request unless url has https',
  },
  tables: {
    signs: [
      ['posts.mobiledoc', 'settings.key'],
      ['posts.lexical', 'settings.key'],
    ],
    address: 'url in config.production.json',
    history: wholeWord('mobiledoc_revisions post_revisions actions emails'),
    cache: wholeWord(String.raw`sessions posts\.plaintext`),
    syntaxes: { markdown: 'markdown', code: 'code' },
    afterwards: 'run `ghost restart`',
  },
};
