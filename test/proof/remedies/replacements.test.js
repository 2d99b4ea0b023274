import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fix, scan } from '../../../src/index.js';
import { folderWith, read } from '../../support/folders.js';

const OLD = 'http://old.test/a.png';
const serialized = (text) => `a:1:{i:0;s:${text.length}:"${text}";}`;
const FILES = {
  'double.html': `<img src="${OLD}">`,
  'single.html': `<img src='${OLD}'>`,
  'bare.html': `<img src=${OLD}>`,
  'srcset.html': `<img srcset="${OLD} 2x">`,
  'style.html': `<p style="background: url(${OLD})">`,
  'handler.html': `<p onclick="fetch('${OLD}')">`,
  'script.html': `<script>fetch("${OLD}")</script>`,
  'srcdoc.html': `<iframe srcdoc="&lt;img src=&quot;${OLD}&quot;&gt;"></iframe>`,
  'bare.css': `a { background: url(${OLD}) }`,
  'quoted.scss': `a { background: url('${OLD}') }`,
  'image.md': `![a](${OLD})`,
  'reference.md': `[a]\n\n[a]: ${OLD}\n`,
  'autolink.md': `<${OLD}>`,
  'prose.txt': `See ${OLD} for more.`,
  'link.rst': `See \`this <${OLD}>\`_.\n`,
  'quoted.js': `fetch('${OLD}');`,
  'template.ts': `fetch(\`${OLD}\`);`,
  'element.jsx': `const a = <img src="${OLD}" />;`,
  'echo.php': `<?php echo "<img src='${OLD}'>";`,
  'slashes.json': `{"html": "<img src=\\"${OLD.replaceAll('/', '\\/')}\\">"}`,
  'plain.yml': `image: ${OLD}\n`,
  'feed.xml': `<rss><channel><item><description>&lt;img src="${OLD}"&gt;</description></item></channel></rss>`,
  'cdata.xml': `<rss><channel><item><description><![CDATA[<img src="${OLD}">]]></description></item></channel></rss>`,
  'dump.sql': `INSERT INTO posts VALUES (1,'${serialized(`<img src="${OLD}">`).replaceAll('"', '\\"')}');\n`,
};

const piece = fc.string({
  unit: fc.constantFrom(...'ab1 "\'`<>()[]{}\\&;,.*_$%|!=+-~@:é😀', '&amp;', '%20', '--'),
  maxLength: 8,
});
const address = fc
  .tuple(piece, piece, piece)
  .map(
    ([path, query, fragment]) =>
      `https://new.test/p${path}${query && `?${query}`}${fragment && `#${fragment}`}`,
  );
const meaningOf = ({ pathname, search, hash }) =>
  (pathname + search + hash).replace(/%([\da-f]{2})/gi, (_, hex) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );

it('any replacement reads back as itself in every syntax', () =>
  fc.assert(
    fc.asyncProperty(address, async (typed) => {
      const cwd = folderWith(FILES);
      const { findings } = await fix('.', {
        cwd,
        offline: true,
        decide: () => ({ action: 'replace', address: typed }),
      });
      expect(findings.filter(({ rewritten }) => rewritten).map(({ file }) => file)).toEqual(
        Object.keys(FILES).sort(),
      );
      const [{ replacement }] = findings;
      expect(meaningOf(new URL(replacement))).toBe(meaningOf(new URL(typed)));

      // The readers look for http alone. A host that is longer by a letter keeps serialized lengths right.
      const back = (text) => text.replace(/https(:\\?\/\\?\/)new/, 'http$1news');
      const again = folderWith(
        Object.fromEntries(Object.keys(FILES).map((name) => [name, back(read(cwd, name))])),
      );
      const seen = (await scan('.', { cwd: again })).findings.map(({ file, url, context }) => [
        file,
        url,
        context,
      ]);
      expect(seen).toEqual(findings.map(({ file, context }) => [file, back(replacement), context]));
      expect(
        (await fix('dump.sql', { cwd: again, offline: true, assume: ['*'] })).summary.rewritten,
      ).toBe(1);
    }),
    { numRuns: Number(process.env.RUNS ?? 40) },
  ));
