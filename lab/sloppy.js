// Replies that break the rules of HTTP, written past Node's own checks.
import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { ARTICLE, article, routes } from './replies.js';

const bytesOf = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
export const raw =
  (...parts) =>
  (request) =>
    void request.socket.end(bytesOf(parts));

const OK = 'HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n';
const LENGTH = `Content-Length: ${ARTICLE.length}\r\n`;
const withHeader = (line) => raw(OK, `${line}\r\n`, LENGTH, '\r\n', ARTICLE);
const encoded = (coding, ...body) => raw(OK, `Content-Encoding: ${coding}\r\n\r\n`, ...body);
const leadsTo = (path, reply) => routes({ '/a': reply, [path]: article });
const GZIPPED = gzipSync(ARTICLE);

/** Each is the article at `/a`, to a reader that is lenient enough. */
export const SLOPPY = {
  'a space in a name': withHeader('X Powered By: Perl'),
  'a space before a colon': raw(OK, 'Content-Encoding : gzip\r\n\r\n', GZIPPED),
  'a folded header': raw(OK, 'Content-Encoding:\r\n\tgzip\r\n\r\n', GZIPPED),
  'a line with no colon': withHeader('Hello'),
  'bare line feeds': raw('HTTP/1.0 200 OK\nContent-Type: text/html\n\n', ARTICLE),
  'a control byte in a cookie': withHeader('Set-Cookie: a=b\x01c'),
  'a repeated length': withHeader(LENGTH.trim()),
  'a length that is no number': raw(OK, 'Content-Length: many\r\n\r\n', ARTICLE),
  'more than the length': raw(OK, LENGTH, '\r\n', ARTICLE, '\r\nWarning: headers already sent'),
  '20 KB of headers': withHeader(`X-Debug: ${'x'.repeat(20_000)}`),
  'stray bytes and an early hint': raw('\r\nHTTP/1.1 103 Early Hints\r\n\r\n', OK, '\r\n', ARTICLE),
  'loose chunks': raw(
    OK,
    LENGTH,
    `Transfer-Encoding: chunked\r\n\r\n${ARTICLE.length.toString(16)} \n`,
    ARTICLE,
    '\n0;a=b\n\n',
  ),
  'raw deflate': encoded('deflate', deflateRawSync(ARTICLE)),
  'zlib deflate': encoded('deflate', deflateSync(ARTICLE)),
  'bytes after gzip': encoded('gzip', GZIPPED, '<!-- cached -->'),
  'a wrong checksum': encoded('gzip', GZIPPED.subarray(0, -8), '12345678'),
  'gzip twice': encoded('gzip, gzip', gzipSync(GZIPPED)),
  'a charset as the coding': encoded('UTF-8', ARTICLE),
  'a redirect that is cut short': leadsTo(
    '/b',
    raw('HTTP/1.1 302 Found\r\nLocation: /b\r\nContent-Length: 99\r\n\r\nMoved'),
  ),
  'Latin-1 in Location': leadsTo(
    '/caf%E9',
    raw('HTTP/1.1 302 Found\r\nLocation: /caf\xe9\r\n\r\n'),
  ),
  'UTF-8 in Location': leadsTo(
    '/caf%C3%A9',
    raw('HTTP/1.1 302 Found\r\nLocation: /caf\xc3\xa9\r\n\r\n'),
  ),
};

/** No reader can be sure what these mean. */
export const UNREADABLE = {
  'two lengths': withHeader('Content-Length: 5'),
  'two file names': withHeader(
    'Content-Disposition: inline; filename=a\r\nContent-Disposition: inline; filename=b',
  ),
  'gzip that is none': encoded('gzip', ARTICLE),
  'broken chunks': raw(OK, 'Transfer-Encoding: chunked\r\n\r\n', ARTICLE, '\r\n'),
  'the frames of HTTP/2': raw('\0\0\0\x04\0\0\0\0\0\0\0\x08\x07\0\0\0\0\0'),
};
