// Our parser of replies exists to take what Node's llhttp refuses. What llhttp takes, both must read alike.
import { get } from 'node:http';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ReplyParser } from '../../../src/proof/net/wire/reply-parser.js';
import { textOf } from '../../support/oracles.js';

const NAMES = ['content-type', 'location', 'etag', 'x-note'];
const CUT_OFF = 'cut off';

const data = textOf(
  ['a', '\r\n', '\r\n\r\n', '0\r\n\r\n', 'HTTP/1.1 200 OK\r\n', '\0\xff', 'x'.repeat(2500)],
  5,
);
const field = (name) =>
  fc
    .tuple(
      fc.constantFrom(name, name.toUpperCase()),
      fc.constantFrom(':', ': ', ':\t '),
      textOf([...'a:;," \t\xe9\xa0', 'chunked', 'y'.repeat(900)], 4),
    )
    .map((parts) => `${parts.join('')}\r\n`);
const fields = fc
  .shuffledSubarray(NAMES)
  .chain((names) => fc.tuple(...names.map(field)))
  .map((lines) => lines.join(''));

const chunk = fc
  .tuple(data, fc.constantFrom('', '00'), fc.boolean(), fc.constantFrom('', ';a', ';a="b;c"'))
  .map(([text, zeros, isUpperCase, extension]) => {
    const size = (text.length + 1).toString(16);
    return `${zeros}${isUpperCase ? size.toUpperCase() : size}${extension}\r\n${text}.\r\n`;
  });

/** The header that says where the body ends, the blank line, and the body. */
const framedBody = fc.oneof(
  data.map((text) => `Content-Length: ${text.length}\r\n\r\n${text}`),
  data.map((text) => `\r\n${text}`),
  fc
    .tuple(
      fc.constantFrom('chunked', 'Chunked'),
      textOf([chunk], 3),
      fc.constantFrom('', 'Expires: 0\r\n'),
    )
    .map(
      ([coding, chunks, trailer]) =>
        `Transfer-Encoding: ${coding}\r\n\r\n${chunks}0\r\n${trailer}\r\n`,
    ),
);

const interim = textOf(
  ['HTTP/1.1 100 Continue\r\n\r\n', 'HTTP/1.1 103 Early Hints\r\nLocation: /early\r\n\r\n'],
  2,
);
const replies = fc
  .oneof(
    fc.tuple(
      interim,
      fc.constantFrom('200 OK', '200', '301 ', '404 Not Found', '503 Sp\xe4ter'),
      fields,
      framedBody,
    ),
    fc.tuple(
      interim,
      fc.constantFrom('204 No Content', '304 Not Modified'),
      fields,
      fc.constant('\r\n'),
    ),
  )
  .map(([before, status, lines, rest]) =>
    Buffer.from(`${before}HTTP/1.1 ${status}\r\n${lines}${rest}`, 'latin1'),
  );

const summaryOf = (status, headers, body) => ({
  status,
  headers: NAMES.map((name) => headers[name]),
  body: body.toString('latin1'),
});

/** No socket is opened: the request goes to a stream that answers with these bytes and ends. */
function readByLlhttp(bytes) {
  const connection = new Duplex({
    read() {},
    write(_chunk, _encoding, done) {
      this.push(bytes);
      this.push(null);
      done();
    },
  });
  return new Promise((resolve, reject) =>
    get({ createConnection: () => connection }, resolve).on('error', reject),
  )
    .then(async (reply) => summaryOf(reply.statusCode, reply.headers, await buffer(reply)))
    .catch((error) => (error.code === 'ECONNRESET' ? CUT_OFF : Promise.reject(error)));
}

function readByUs(bytes, pieceSize) {
  const body = [];
  let head;
  let hasEnded = false;
  const parser = new ReplyParser({
    head: (received) => {
      head = received;
    },
    body: (piece) => body.push(piece),
    end: () => {
      hasEnded = true;
    },
  });
  for (let at = 0; at < bytes.length; at += pieceSize)
    parser.push(bytes.subarray(at, at + pieceSize));
  try {
    if (!hasEnded) parser.close();
  } catch (error) {
    expect(error.detail).toBe('the answer was cut off');
    return CUT_OFF;
  }
  return summaryOf(head.status, head.headers, Buffer.concat(body));
}

const pieceSizes = fc.constantFrom(1, 7, 100, 4096, 65_536);

it('a reply is read as llhttp reads it, in pieces of any size', async () => {
  await fc.assert(
    fc.asyncProperty(replies, pieceSizes, async (reply, pieceSize) => {
      const expected = await readByLlhttp(reply);
      expect(expected).not.toBe(CUT_OFF);
      expect(readByUs(reply, pieceSize)).toEqual(expected);
    }),
  );
});

it('a reply that ends early is cut off if llhttp says so', async () => {
  await fc.assert(
    fc.asyncProperty(replies, pieceSizes, fc.nat(), async (reply, pieceSize, place) => {
      // We take a chunked body as whole from its last chunk on, while llhttp waits for the end of the trailer.
      const start = reply.subarray(0, place % (reply.length - 'Expires: 0\r\n\r\n'.length));
      expect(readByUs(start, pieceSize)).toEqual(await readByLlhttp(start));
    }),
  );
});
