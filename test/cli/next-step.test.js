import { expect, it } from 'vitest';
import { nextCommand } from '../../src/cli/command-line.js';

it.each([
  ['https://site.test:8443/a', 'try-https check https://site.test:8443/'],
  ['http://site.test:8080/a', 'try-https check https://site.test/'],
])('a clean audit of %s ends with `%s`', (url, command) => {
  const report = { findings: [], pages: [{ url, score: 100 }], score: 100, causes: [] };
  expect(nextCommand(report, {}, ['audit', url])).toBe(command);
});
