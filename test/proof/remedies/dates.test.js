import { expect, it } from 'vitest';
import { dateOfFile } from '../../../src/text/rules/dates.js';

it.each([
  ['a.md', 'date: 2010-07-01', '20100701'],
  ['a.md', 'Date: 2010/07/01 10:00', '20100701'],
  ['a.md', 'date: July 1st, 2010', '20100715'],
  ['a.md', 'pubDate: "Thu, 01 Jul 2010"', '20100715'],
  ['a.md', '{\n  "date": "2010-07-01"\n}', '20100701'],
  ['a.org', '#+DATE: <2010-07-01 Thu>', '20100701'],
  ['a.html', '<meta content="2010-07-01" property="article:published_time">', '20100701'],
  ['2010-07-01-a.md', 'published: true\ndate: 0000-00-00', '20100701'],
  ['posts/20100701-a.md', '', '20100701'],
  ['posts/2010/a.md', '', '20100701'],
  ['games/2048/index.html', 'updated: 2020-01-01', undefined],
])('%s with %j was written on %s', (name, text, date) => {
  expect(dateOfFile(name, text)).toBe(date);
});
