import { createRequire } from 'node:module';
import { expect, it } from 'vitest';

const insecurity = createRequire(import.meta.url)('try-https/insecurity');
const PAGE =
  '<LINK rel=next href="HTTP://A.test/n?a&amp;b"><a href="http://a.test/no"></a><audio src="http://a.test/1"><source src="http://localhost/2"></audio>' +
  '<picture><source src="http://a.test/no"></picture><style>p{cursor:url(http://a.test/3)}</style><script type=module>f(`http://a.test/4`)</script>';

it.each([
  [
    'lists active content as written',
    'html',
    PAGE,
    undefined,
    [{ url: 'HTTP://A.test/n?a&b', tag: 'link' }],
  ],
  [
    'lists the rest when asked, in order',
    'html',
    PAGE,
    { passive: true, styles: true, scripts: true, whitelist: /A\.test/g },
    [
      { url: 'http://a.test/1', tag: 'audio' },
      { url: 'http://localhost/2', tag: 'audio' },
      { url: 'http://a.test/3', property: 'cursor', tag: 'style', inline: true },
      { url: 'http://a.test/4', tag: 'script', inline: true },
    ],
  ],
  [
    'gives the line of a declaration',
    'css',
    '@import "http://a.test/no";\n@layer x{p{\n background:\n  url(http://a.test/1)}}',
    {},
    [{ url: 'http://a.test/1', property: 'background', line: 3 }],
  ],
  [
    'reads recent syntax',
    'js',
    'class A { #x = a?.b ?? 1n }\nf(<p a="http://a.test/">it\'s</p>)',
    {},
    [{ url: 'http://a.test/', line: 2 }],
  ],
  [
    'reads broken input when quiet',
    'js',
    '"http://a.test/"; "',
    { quiet: true, lineNumbers: false },
    [{ url: 'http://a.test/' }],
  ],
  [
    'ignores other entries in a whitelist',
    'text',
    'http://a.test/\nhttp://b.test/1 http://c.test/',
    { whitelist: [1, null, 'a.test', /c\./] },
    [{ url: 'http://b.test/1', line: 2 }],
  ],
])('%s', (_, method, content, options, expected) => {
  expect(insecurity[method](content, options)).toStrictEqual(expected);
});

it.each([
  ['css', 'p {'],
  ['css', 'p {}}'],
  ['css', '/* open'],
  ['js', 'x = "open'],
  ['js', 'x = `open'],
])('%s throws on %s', (method, content) => {
  expect(() => insecurity[method](content)).toThrow(SyntaxError);
});
