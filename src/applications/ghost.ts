import { wholeWord } from '../base/regexp.js';
import type { Application } from './application.js';

export const ghost: Application = {
  name: 'Ghost',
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
