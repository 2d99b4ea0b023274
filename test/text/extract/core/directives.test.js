import { describe, expect, it } from 'vitest';
import { scan } from '../../../../src/index.js';
import { folderWith } from '../../../support/folders.js';
import { itReads } from '../../../support/marked.js';

describe('ignore comments', () => {
  itReads([
    [
      'cover the next line of a page',
      'a.html',
      '<!-- try-https-ignore-next-line -->\r\n<img src="«autoupgraded!»http://a.test/">\r\n<img src="«autoupgraded»http://a.test/">',
    ],
    [
      'cover their own line',
      'a.js',
      'fetch("«blocked»http://a.test/");\nfetch("«blocked!»http://a.test/"); // try-https-ignore-line\nfetch("«blocked»http://a.test/");',
    ],
    [
      'cover a range',
      'a.yml',
      'url: «link»http://a.test/\n# try-https-ignore-start\n\nlogo: «link!»http://a.test/\n# try-https-ignore-end\nicon: «link»http://a.test/',
    ],
    [
      'cover a file',
      'a.css',
      '@import "«blocked!»http://a.test/";\n/* try-https-ignore-file */\n@import "«blocked!»http://a.test/";',
    ],
  ]);

  it('reach across the pieces of a dump', async () => {
    const row = `INSERT INTO t VALUES ${"('http://a.test/'),".repeat(9000)}(1);\n`;
    const { findings } = await scan('.', {
      cwd: folderWith({ 'a.sql': `-- try-https-ignore-next-line\n${row}${row}` }),
    });
    expect(new Set(findings.map(({ line, allowed }) => `${line} ${allowed}`))).toEqual(
      new Set(['2 true', '3 undefined']),
    );
  });
});
