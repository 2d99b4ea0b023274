import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scan } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { expectedFindings, fixAll, placesOf, unmarked, upgraded } from '../../support/marked.js';

const utf16le = (text) => Buffer.from(text, 'utf16le');
const withTable = (table) => (text) =>
  Buffer.concat(
    [...text].map((character) =>
      Buffer.from(table[character] ?? character.charCodeAt(0).toString(16).padStart(2, '0'), 'hex'),
    ),
  );
// The second byte of 表 is a backslash.
const shiftJis = withTable({ 表: '955c', '。': '8142', こ: '82b1', れ: '82ea' });
const cyrillic = withTable({ я: 'ff', ж: 'e6' });
const PAGE =
  '<p>é😀 «text»http://a.test/é\r\n<a href="«link»http://a.test/">\r<img src=«autoupgraded»http://a.test/>';

it.each([
  ['UTF-8', 'a.html', PAGE, (text) => Buffer.from(text), 'http://a.test/%C3%A9'],
  [
    'UTF-8 with a mark',
    'A.HTML',
    PAGE,
    (text) => Buffer.from(`\ufeff${text}`),
    'http://a.test/%C3%A9',
  ],
  [
    'UTF-8 under a stale declaration',
    'a.html',
    `<meta charset=latin1>${PAGE}`,
    (text) => Buffer.from(text),
    'http://a.test/%C3%A9',
  ],
  [
    'UTF-8 with a stray byte',
    'a.html',
    PAGE,
    (text) => Buffer.concat([Buffer.from(`${text} `), Buffer.of(0xff)]),
    'http://a.test/%C3%A9',
  ],
  ['UTF-16LE', 'a.html', PAGE, (text) => utf16le(`\ufeff${text}`), 'http://a.test/%C3%A9'],
  ['UTF-16BE', 'a.html', PAGE, (text) => utf16le(`\ufeff${text}`).swap16(), 'http://a.test/%C3%A9'],
  ['UTF-16 with no mark', 'a.html', PAGE, utf16le, 'http://a.test/%C3%A9'],
  [
    'UTF-16 in a dump',
    'a.sql',
    "INSERT INTO t VALUES ('«text»http://a.test/é');",
    (text) => utf16le(`\ufeff${text}`),
    'http://a.test/%C3%A9',
  ],
  [
    'windows-1252',
    'a.txt',
    '“«text»http://a.test/é”',
    withTable({ '“': '93', '”': '94' }),
    'http://a.test/%C3%A9',
  ],
  [
    'a declared code page',
    'a.xml',
    '<?xml version="1.0" encoding="windows-1251"?><url>«link»http://a.test/я</url>',
    cyrillic,
    'http://a.test/%D1%8F',
  ],
  [
    'a code page given as an option',
    'a.txt',
    'ж «text»http://a.test/я',
    cyrillic,
    'http://a.test/%D1%8F',
    'cp1251',
  ],
  [
    'declared Shift_JIS',
    'a.html',
    '<meta charset=Shift_JIS><script>a = "表"; fetch("«blocked»http://a.test/")</script>',
    shiftJis,
    'http://a.test/',
  ],
  [
    'undeclared Shift_JIS',
    'a.txt',
    'これ表 «text»http://a.test/。これ «text»http://a.test/',
    shiftJis,
    'http://a.test/',
  ],
  [
    'ISO-2022-JP',
    'a.html',
    '<meta charset=iso-2022-jp>次 <a href="«link»http://a.test/">',
    withTable({ 次: '1b24423c211b2842' }),
    'http://a.test/',
  ],
])('reads and keeps %s', async (_, name, marked, encode, url, encoding) => {
  const cwd = folderWith({ [name]: encode(unmarked(marked)) });
  const report = await scan('.', { cwd, encoding });
  expect(placesOf(report)).toEqual(expectedFindings(marked));
  expect(report.findings[0].url).toBe(url);
  await fixAll(cwd, { encoding });
  expect(readFileSync(join(cwd, name))).toEqual(encode(upgraded(marked)));
});

it('counts a serialized length in the bytes of a legacy dump', async () => {
  const row = (length, scheme) =>
    Buffer.from(`INSERT INTO t VALUES ('s:${length}:"é ${scheme}://a.test/";');`, 'latin1');
  const cwd = folderWith({ 'a.sql': row(16, 'http') });
  await fixAll(cwd);
  expect(readFileSync(join(cwd, 'a.sql'))).toEqual(row(17, 'https'));
});

it('refuses an unknown encoding', async () => {
  await expect(scan('.', { cwd: folderWith(), encoding: 'klingon' })).rejects.toThrow(
    /"klingon" is no known encoding/,
  );
});
