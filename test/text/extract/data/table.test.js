// Python's csv module writes the tables, and reads them after the rewrite.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { askProgram, fixEach, textOf, withHttps } from '../../../support/oracles.js';
import { need } from '../../../support/programs.js';

const python = need('python3', 'python3');

const WRITE = `
import csv, io, json, sys
def write(table):
    out = io.StringIO()
    quoting = csv.QUOTE_ALL if table['quotesAll'] else csv.QUOTE_MINIMAL
    csv.writer(out, delimiter=table['delimiter'], quoting=quoting, lineterminator=table['lineEnd']).writerows(table['rows'])
    return out.getvalue()
json.dump([write(table) for table in json.load(sys.stdin.buffer)], sys.stdout)`;

const READ = `
import csv, io, json, sys
def read(text, delimiter):
    return list(csv.reader(io.StringIO(text, newline=''), delimiter=delimiter, strict=True))
json.dump([read(*table) for table in json.load(sys.stdin.buffer)], sys.stdout)`;

const url = fc.nat(999).map((number) => `http://a.test/${number}`);
const noise = textOf([...',;|\t"\n é😀', '""', '\r\n', 'word'], 5);
const cell = fc.oneof(
  noise,
  url,
  fc.tuple(noise, url, noise).map((parts) => parts.join(' ')),
  url.map((address) => `<img src="${address}">`),
);
// A reader that miscounts the cells of a row takes the guid for content, or content for the guid.
const row = fc.tuple(cell, fc.constant('http://key.test/1'), cell);
const table = fc.record({
  delimiter: fc.constantFrom(',', ';', '|', '\t'),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  quotesAll: fc.boolean(),
  rows: fc
    .array(row, { minLength: 1, maxLength: 5 })
    .map((rows) => [['title', 'guid', 'body'], ...rows]),
});

it.skipIf(!python)(
  "a table has the cells that Python's csv module finds, and keeps them in a rewrite",
  async () => {
    const tables = fc.sample(table);
    const written = await askProgram(python, ['-c', WRITE], tables);
    const fixed = await fixEach('csv', written);
    const toRead = fixed.map(({ text }, index) => [text, tables[index].delimiter]);
    const readBack = await askProgram(python, ['-c', READ], toRead);
    for (const [index, { rows }] of tables.entries()) {
      const shown = JSON.stringify(written[index]);
      const urls = rows.flat().flatMap((text) => text.match(/http:\/\/\w+\.test\/\d+/g) ?? []);
      expect(
        fixed[index].findings.map((finding) => finding.url),
        shown,
      ).toEqual(urls);
      expect(readBack[index], shown).toEqual(withHttps(rows));
    }
  },
);
