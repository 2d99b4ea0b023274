import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('scripts', () => {
  itReads([
    [
      'leaves the strings of a test',
      'a.spec.ts',
      'const url = "«link!»http://a.test/1"; fetch("«blocked!»http://a.test/2"); // «text»http://a.test/3',
    ],
    [
      'knows the calls that load',
      'a.js',
      'fetch("«blocked»http://a.test/1"); new WebSocket(\'«blocked»ws://a.test/\'); xhr.open("GET", `«blocked»http://a.test/2`); import("«blocked»http://a.test/3"); $.getJSON("«blocked»http://a.test/4"); navigator.sendBeacon("«blocked»http://a.test/5", "«literal»http://a.test/6")',
    ],
    [
      'knows imports',
      'a.js',
      'import a from "«blocked»http://a.test/1"; import "«blocked»http://a.test/2"; export * from "«blocked»http://a.test/3"; Array.from("«literal»http://a.test/4")',
    ],
    [
      'knows what an element loads',
      'a.js',
      'var i = new Image(); i.src = "«autoupgraded»http://a.test/1"; var s = document.createElement("script"); s.src = "«blocked»http://a.test/2.png"; e.setAttribute("src", "«autoupgraded»http://a.test/3.gif"); location.href = "«link»http://a.test/4"',
    ],
    [
      'leaves comparisons, labels, keys and searches',
      'a.js',
      'if (a === "«identifier»http://a.test/1" || "«identifier»http://a.test/2" != b) x = {"«identifier»http://a.test/3": m["«identifier»http://a.test/4"]}; switch (u) { case "«identifier»http://a.test/5": u.startsWith("«identifier»http://a.test/6"); u.replace("«identifier»http://a.test/7", "«literal»http://a.test/8") }',
    ],
    ['leaves a pattern', 'a.js', '/^«identifier»http:\\/\\/a.test\\//.test(u)'],
    [
      'leaves namespaces',
      'a.js',
      'd.createElementNS("«identifier»http://a.test/1", "g"); const FOO_NS = "«identifier»http://a.test/2"; const x = "«identifier»http://www.w3.org/2001/04/xmlenc#sha256"',
    ],
    [
      'leaves what a test expects',
      'a.js',
      'expect(x).toEqual({ url: "«identifier»http://a.test/1" }); test("x", () => { fetch("«blocked»http://a.test/2") })',
    ],
    [
      'trusts a name only if it is an address',
      'a.js',
      'const apiUrl = "«link»http://a.test/1", oldUrl = "«literal»http://a.test/2", x = "«literal»http://a.test/3", o = { homepage: "«link»http://a.test/4", redirectUrl: "«literal»http://a.test/5" }, y = a ? url : "«literal»http://a.test/6"',
    ],
    [
      'keeps a named value that is compared elsewhere',
      'a.js',
      'const homeUrl = "«identifier»http://a.test/"; if (x === "«identifier»http://a.test/") go();',
    ],
    [
      'takes a scheme alone for no URL',
      'a.js',
      'const u = "http://" + host; if (u.startsWith("http://")) go(); "http:"',
    ],
    [
      'leaves a host that may go on',
      'a.js',
      'fetch("«blocked!»http://a.test" + port); fetch(`«blocked!»http://${host}/`); fetch("«blocked»http://a.test/" + id); fetch(`«blocked»http://a.test/${a ? "«literal»http://a.test/2" : b}`)',
    ],
    [
      'reads markup in strings',
      'a.js',
      'e.innerHTML = \'<img src="«autoupgraded»http://a.test/\' + id + \'">\'; html`<a href="«link»http://a.test/1">${x} «literal»http://a.test/2</a>`; w("<script src=\\"«blocked»http:\\/\\/a.test\\/3\\"><\\/script>")',
    ],
    [
      'leaves markup that is searched for',
      'a.js',
      's.includes(\'<a href="«identifier»http://a.test/">\')',
    ],
    [
      'reads comments, and leaves licence notices',
      'a.js',
      '/*! lib «identifier»http://a.test/1 */\n// Licensed under the terms at\n//   «identifier»http://a.test/2\n// Guide: «text»http://a.test/3\n/** Call `get(«literal»http://a.test/4)`. */\nx\n//# sourceMappingURL=«literal»http://a.test/5',
    ],
    [
      'is not misled by quotes in patterns',
      'a.js',
      'a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; a = b / 2; c = /"/; if (x) /\'/.test(y); d = "«literal»http://a.test/1"; // «text»http://a.test/2',
    ],
    [
      'reads JSX',
      'a.jsx',
      '<div xmlns="«identifier»http://a.test/0">It\'s «text»http://a.test/1 <img src="«autoupgraded»http://a.test/2" /><script src={"«blocked»http://a.test/3"} /><Link to="«link»http://a.test/4" x="«literal»http://a.test/5" /><code>«literal»http://a.test/6</code></div>',
    ],
    [
      'recovers from a generic arrow function',
      'a.tsx',
      'const f = <T,>(x: T) => x; if (u === "«identifier»http://a.test/1") fetch("«blocked»http://a.test/2");',
    ],
    [
      'reads TypeScript',
      'a.ts',
      'const apiUrl: string = "«link»http://a.test/1"; const n = <number>x; interface A { url: "«literal»http://a.test/2" | "b" }',
    ],
  ]);
});

describe('data', () => {
  itReads([
    ['leaves a fixture', 'test/page.json', '{"url":"«link!»http://a.test/"}'],
    [
      'reads JSON',
      'a.json',
      '{"$schema":"«identifier»http://a.test/1","homepage":"«link»http:\\/\\/a.test\\/2","x":"«literal»http://a.test/3","«identifier»http://a.test/4":1,"enum":["«identifier»http://a.test/5"],"body":"<img src=\\"«autoupgraded»http://a.test/6\\">"}',
    ],
    [
      'rewrites the address of an item but not its id',
      'feed.json',
      '{"id":"«identifier»http://a.test/","url":"«link»http://a.test/"}',
    ],
    [
      'reads YAML',
      'a.yml',
      '# «text»http://a.test/1\nurl: «link»http://a.test/2 # «text»http://a.test/3\nx: \'«literal»http://a.test/4\'\n«identifier»http://a.test/5: 1\nimages: [«link»http://a.test/6, "«link»http://a.test/7"]\nrun: |\n  curl «literal»http://a.test/8\n  # «literal»http://a.test/9\nlinks:\n  - «link»http://a.test/10\n',
    ],
    [
      'reads TOML',
      'a.toml',
      '# «text»http://a.test/1\nbaseURL = "«link»http://a.test/2"\n[p]\nx = \'«literal»http://a.test/3\'\n"«identifier»http://a.test/4" = 1\nlogo-url = """«link»http://a.test/5"""',
    ],
    [
      'ends a URL at its cell',
      'a.csv',
      'id,site,note\r\n«identifier»http://a.test/1,«text»http://a.test/2,"see «text»http://a.test/3, ""or"" <img src=""«autoupgraded»http://a.test/4"">"\r\n',
    ],
    [
      'takes semicolons, and a title above the header',
      'a.csv',
      'Sites\n\nguid;site\n«identifier»http://a.test/1;«text»http://a.test/a,b\n',
    ],
    ['takes tabs', 'a.tsv', 'a\t«text»http://a.test/1\tb'],
  ]);
});

describe('other code', () => {
  itReads([
    [
      'takes comments for text and strings for literals',
      'a.py',
      '# «text»http://a.test/1\nurl = "«literal»http://a.test/2#x"\n"""\n# «literal»http://a.test/3\n"""\nif u == \'«identifier»http://a.test/4\': pass',
    ],
    [
      'reads the languages that follow C',
      'a.go',
      '/* «text»http://a.test/1 */ x := `«literal»http://a.test/2\\` // «text»http://a.test/3\ny := \'"\'; z := "«literal»http://a.test/4"',
    ],
    [
      'is not misled by a lifetime',
      'a.rs',
      'fn f(x: &\'a str) { g("«literal»http://a.test/1") } // «text»http://a.test/2',
    ],
    [
      'takes a bare URL for a literal',
      'a.sh',
      'curl «literal»http://a.test/1#x # «text»http://a.test/2\ncat <<EOF\n# «literal»http://a.test/3\nEOF\n',
    ],
    [
      'is as cautious with an unknown type',
      'a.xyz',
      '# «text»http://a.test/1\nserver «literal»http://a.test/2\nx = "«literal»http://a.test/3"',
    ],
    ['leaves a licence file', 'LICENSE-MIT.txt', 'See «identifier»http://a.test/'],
    ['leaves a patch', 'a.patch', '+<img src="«identifier»http://a.test/">'],
    ['leaves RDF', 'a.ttl', '<«identifier»http://a.test/1> a <«identifier»http://a.test/2> .'],
    [
      'leaves a source map',
      'a.js.map',
      '{"sourcesContent":["<img src=\'«literal»http://a.test/\'>"]}',
    ],
  ]);
});
