import { expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';

async function answering(answer) {
  const asked = [];
  const cwd = folderWith({ 'a.html': '<img src="http://a.test/1"><img src="http://a.test/2">' });
  const decide = (question) => answer(asked.push(question), question);
  return { asked, ...(await fix('.', { cwd, offline: true, decide })) };
}

it.each([
  ['a move', () => ({ action: 'move' }), 4],
  ['a copy with no folder', () => ({ action: 'copy' }), 4],
  [
    'a capture with no archive, for the whole host',
    () => ({ action: 'archive', wholeHost: true }),
    4,
  ],
  ['no address', () => ({ action: 'replace' }), 4],
  ['an address that is no text', () => ({ action: 'replace', address: 3 }), 4],
  ['two answers in turn', (count) => ({ action: count % 2 ? 'move' : 'copy' }), 6],
  [
    'a new bad address each time',
    (count) => ({ action: 'replace', address: `http://b.test/${count}` }),
    20,
  ],
])('asking ends after %s, and the report says why', async (_, answer, questions) => {
  const { asked, findings } = await answering(answer);
  const left = { rewritten: false, obstacle: expect.any(String) };
  expect([asked.length, findings]).toMatchObject([questions, [left, left]]);
});

it('another answer may follow one that failed', async () => {
  const { summary } = await answering((_, { obstacle }) => ({
    action: obstacle ? 'upgrade' : 'move',
  }));
  expect(summary.rewritten).toBe(2);
});

it.each([[undefined], ['leave'], [{ action: 'remove' }]])('%j is refused as an answer', (answer) =>
  expect(answering(() => answer)).rejects.toThrow(/decide/),
);
