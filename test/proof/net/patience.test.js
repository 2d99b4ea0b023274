import { expect, it } from 'vitest';
import { ARTICLE, article, bothSides } from '../../../lab/replies.js';
import { verify } from '../../../src/index.js';
import { networkOf } from '../../support/network.js';

const dripping = (piece, every, pieces) => (_, response) => {
  response.writeHead(200, { 'content-type': 'text/plain' });
  let left = pieces;
  const timer = setInterval(() => (left-- > 0 ? response.write(piece) : response.end()), every);
  response.on('close', () => clearInterval(timer));
};

it.each([
  [
    'a slow host is waited for longer the second time',
    { delay: 2500, ...bothSides(article) },
    {},
    'same-content',
  ],
  [
    'but not if the wait was set',
    { delay: 5000, ...bothSides(article) },
    { timeout: 500, retries: 1 },
    'timeout',
  ],
  [
    'a transfer that makes progress goes on',
    bothSides(dripping(ARTICLE, 100, 25)),
    { timeout: 1000, retries: 0 },
    'same-content',
  ],
  [
    'one that only drips does not',
    bothSides(dripping('x', 20, 1e9)),
    { timeout: 300, retries: 0 },
    'timeout',
  ],
  [
    'nor one that never ends',
    bothSides(dripping(ARTICLE, 10, 1e9)),
    { timeout: 100, retries: 0 },
    'timeout',
  ],
])('%s', async (_, host, options, reason) => {
  const network = await networkOf({ 'a.test': host });
  expect(
    (await verify(['http://a.test/'], { ...network.options, ...options })).findings,
  ).toMatchObject([{ reason }]);
});

it('time in which our own thread is busy does not count', async () => {
  const busy = (request, response) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500);
    setTimeout(article, 20, request, response);
  };
  const network = await networkOf({ 'a.test': { http: busy, https: article } });
  const { findings } = await verify(['http://a.test/'], {
    ...network.options,
    timeout: 1000,
    retries: 0,
  });
  expect(findings).toMatchObject([{ reason: 'same-content' }]);
});
