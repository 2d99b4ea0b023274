// Cases are written with the expected kind just before each URL: `<img src="«autoupgraded»http://a.test/">`.
// A `!` after the kind says that the URL must stay although its kind is one that gets rewritten.
import { expect, it } from 'vitest';
import { fix, scan } from '../../src/index.js';
import { folderWith, read } from './folders.js';

const MARK = /«(\w+)(!?)»/g;
const STAYS = new Set(['literal', 'identifier', 'local']);

export const unmarked = (marked) => marked.replace(MARK, '');

export const upgraded = (marked) =>
  unmarked(
    marked.replace(/«(\w+)»(http|ws)/gi, (whole, kind, scheme) =>
      STAYS.has(kind) ? whole : scheme + (/[PS]$/.test(scheme) ? 'S' : 's'),
    ),
  );

export function expectedFindings(marked) {
  return [...marked.matchAll(MARK)].map(({ 1: kind, index }) => {
    const lines = unmarked(marked.slice(0, index)).split(/\r\n?|\n/);
    return `${lines.length}:${lines.at(-1).length + 1} ${kind}`;
  });
}

export const placesOf = ({ findings }) =>
  findings.map(({ line, column, kind }) => `${line}:${column} ${kind}`);

/** Only the context can protect a URL from this. */
export const fixAll = (cwd, options) => fix('.', { cwd, offline: true, assume: ['*'], ...options });

/** Each row is `[behaviour, file name, marked text, text afterwards if more than schemes change]`. */
export function itReads(rows) {
  it.each(rows)('%s', async (_, name, marked, after = upgraded(marked)) => {
    const cwd = folderWith({ [name]: unmarked(marked) });
    expect(placesOf(await scan('.', { cwd }))).toEqual(expectedFindings(marked));
    await fixAll(cwd);
    expect(read(cwd, name)).toBe(after);
    expect((await fixAll(cwd)).summary.rewritten).toBe(0);
  });
}

const HOLD_MARK = /«([\w-]+)»/g;

/**
 * Each row is `[behaviour, files, options]`. `«free»` stands before a URL that must be upgraded, and before any other
 * stands what keeps it: its hold, or else its reason.
 */
export function itHolds(rows) {
  it.each(rows)('%s', async (_, marked, options = {}) => {
    const files = Object.entries(marked);
    const cwd = folderWith(
      Object.fromEntries(files.map(([name, text]) => [name, text.replace(HOLD_MARK, '')])),
    );
    const { findings } = await fixAll(cwd, options);
    for (const [name, text] of files) {
      const outcomes = findings
        .filter(({ file }) => file === name)
        .map((one) => (one.rewritten ? 'free' : (one.held ?? one.reason)));
      expect(outcomes, name).toEqual([...text.matchAll(HOLD_MARK)].map(([, outcome]) => outcome));
      expect(read(cwd, name)).toBe(text.replaceAll('«free»http', 'https').replace(HOLD_MARK, ''));
    }
    expect((await fixAll(cwd, options)).summary.rewritten).toBe(0);
  });
}
