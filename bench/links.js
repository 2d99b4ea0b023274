// What the benchmarks of proving share: pages, and a file of links to them.
import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { realPages } from './corpus.js';
import { tryHttps } from './measure.js';

/** Real pages of 60 to 900 KB. What they load is taken out, so that curl makes the same requests. */
export const largePages = () =>
  realPages()
    .map(({ html }) =>
      html.replace(/<script\b.*?<\/script>|<link\b[^>]*>/gis, '').replaceAll('http://', 'https://'),
    )
    .filter((html) => html.length > 60_000 && html.length < 900_000);

/** A page as one side serves it: gzipped, with a token of its own. */
export const withToken = (html) =>
  gzipSync(
    Buffer.from(
      html.replace(/<\/head>/i, `<meta name="token" content="${randomUUID()}">$&`),
      'latin1',
    ),
  );

export const hostNames = (count) => Array.from({ length: count }, (_, index) => `h${index}.test`);

export const linksTo = (urls) => urls.map((url) => `- [x](${url})\n`).join('');

/** A dry run on `links.md`, in which all `count` links must be proved. */
export async function prove(count, flags, cwd) {
  const result = await tryHttps(['links.md', '--dry-run', ...flags], cwd);
  if (result.summary.verdicts.upgradable !== count)
    throw new Error(`wrong verdicts: ${JSON.stringify(result.summary)}`);
  return result;
}
