// TypeScript's parser says which URLs of a script are in a call, a comparison or a comment. We skim most of a
// script, and one slash or quote that it mistakes would turn the code after it into a string or a pattern.
import fc from 'fast-check';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { fixEach, textOf } from '../../../support/oracles.js';

/** `URL` becomes an address of its own, since one that is compared anywhere in a run is held everywhere. */
const WITH_URL = [
  'fetch("URL");',
  "fetch('URL');",
  'fetch(`URL`);',
  't = `a${fetch("URL")}b`;',
  'a = b / fetch("URL") / c;',
  '/* fetch("x"); see URL */',
  "// it's at URL\n",
  'if (u === "URL") stop();',
];
const MISLEADING = [
  'a = b / c / d;',
  'a = (b) / 2; s = "/";',
  "a = b[0] / 2; s = '/';",
  'a = b.return / 2; s = "/";',
  'i++ / 2; s = "/";',
  'a = b /* c */ / 2; s = "/";',
  'a = `b` / 2; s = "/";',
  'a = é / 2; s = "/";',
  'x = /["\'`]/.test(y);',
  'x = /[/*]\\/"/g;',
  'x = a + /"/.source;',
  'x = typeof /`/;',
  'if (f(a)) /"/.exec(b);',
  "function f() { return /'/; }",
  'function g() {} /"/.exec(b);',
  "h = () => /'/;",
  's = "a;//b";',
  "s = \"\\\\\"; t = '\\'/*';",
  's = "a\\\n;b";',
  "t = `;${u /* ' */}'`;",
  't = `${`${{ a: "}" }.a}`}\\`;//`;',
  '/* "; */',
  "// it's;\n",
  'a < b; c <<= 2;',
  '\r\n',
];
const OF_DIALECT = {
  js: ["e = <p>it's; // {a} </p>;", 'e = <a b="\\" c={/"/} />;'],
  ts: ['let m: Map<string, Array<"a">> = n;', 'v = <T>w;'],
};
// The skimmer hands over to the tokenizer some hundred characters before a URL, so it needs room to do anything.
const PADDING = `pad("${'x'.repeat(520)}");`;

function scriptOf(extension) {
  const misleading = fc.constantFrom(...MISLEADING, ...OF_DIALECT[extension]);
  return textOf(
    [fc.constantFrom(...WITH_URL), misleading, misleading, misleading, PADDING, PADDING],
    30,
  );
}

/** The kind that each URL must have, by the token or the comment that holds it. */
function kindsByTypeScript(extension, text) {
  const file = ts.createSourceFile(`a.${extension}`, text, ts.ScriptTarget.Latest, true);
  expect(file.parseDiagnostics, text).toEqual([]);
  return [...text.matchAll(/http:\/\/a\.test\/\d+/g)].map(({ 0: url, index }) => {
    const token = ts.getTokenAtPosition(file, index);
    if (index < token.getStart()) return `${url} text`;
    return `${url} ${ts.isCallExpression(token.parent) ? 'blocked' : 'identifier'}`;
  });
}

it.each(Object.keys(OF_DIALECT))(
  'the URLs of a .%s file stand where TypeScript finds them',
  async (extension) => {
    let count = 0;
    const scripts = fc
      .sample(scriptOf(extension))
      .map((text) => text.replace(/URL/g, () => `http://a.test/${count++}`));
    const fixed = await fixEach(extension, scripts);
    for (const [index, script] of scripts.entries()) {
      const found = fixed[index].findings.map(({ url, kind }) => `${url} ${kind}`);
      expect(found, script.replaceAll(PADDING, '«padding»')).toEqual(
        kindsByTypeScript(extension, script),
      );
    }
  },
);
