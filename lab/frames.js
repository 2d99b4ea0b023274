// An HTTP/2 server that writes its frames itself (RFC 9113 §4), so that it can do what Node's own would not.
import { createServer } from 'node:tls';
import { ARTICLE } from './replies.js';

const TYPES = { data: 0, headers: 1, reset: 3, settings: 4, goaway: 7 };
const END_STREAM = 1;
const ACK = 1;
const END_HEADERS = 4;
const MAX_CONCURRENT_STREAMS = 3;
const PREFACE_LENGTH = 24;

function numbers(...values) {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

const frame = (type, flags, id, payload = Buffer.alloc(0)) =>
  Buffer.concat([
    numbers(payload.length).subarray(1),
    Buffer.of(type, flags),
    numbers(id),
    payload,
  ]);

/** RFC 7541 §6.2.2, for names and values under 127 bytes. */
const literal = ([name, value]) =>
  Buffer.concat([
    Buffer.of(0, name.length),
    Buffer.from(name),
    Buffer.of(value.length),
    Buffer.from(value),
  ]);

function streamOf(socket, id) {
  const stream = {
    /** 0 for the first request on its connection. */
    turn: (id - 1) / 2,
    head: (...fields) =>
      stream.send(
        'headers',
        END_HEADERS,
        id,
        [[':status', '200'], ['content-type', 'text/html'], ...fields].map(literal),
      ),
    data: (text) => stream.send('data', 0, id, [Buffer.from(text)]),
    end: (text = '') => stream.send('data', END_STREAM, id, [Buffer.from(text)]),
    trailer: (field) => stream.send('headers', END_HEADERS | END_STREAM, id, [literal(field)]),
    article: (...fields) => stream.head(...fields).end(ARTICLE),
    reset: (code) => stream.send('reset', 0, id, [numbers(code)]),
    /** `handlesThis` says whether this request is among those that will still be answered. */
    goaway: (code, handlesThis) =>
      stream.send('goaway', 0, 0, [numbers(handlesThis ? id : Math.max(0, id - 2), code)]),
    hangUp: () => socket.end(),
    send(type, flags, streamId, parts) {
      socket.write(frame(TYPES[type], flags, streamId, Buffer.concat(parts)));
      return stream;
    },
  };
  return stream;
}

/** `onRequest` gets each request's stream. `onHttp1` gets each connection that did not choose HTTP/2. */
export function frameServer(tlsOptions, onRequest, { mostStreams = 100, onHttp1 } = {}) {
  return createServer(
    { ALPNProtocols: onHttp1 ? ['h2', 'http/1.1'] : ['h2'], ...tlsOptions },
    (socket) => {
      socket.on('error', () => {});
      if (socket.alpnProtocol !== 'h2') return onHttp1(socket);
      socket.write(
        frame(
          TYPES.settings,
          0,
          0,
          Buffer.concat([Buffer.of(0, MAX_CONCURRENT_STREAMS), numbers(mostStreams)]),
        ),
      );
      let pending = Buffer.alloc(0);
      let at = PREFACE_LENGTH;
      socket.on('data', (chunk) => {
        pending = Buffer.concat([pending, chunk]);
        while (pending.length >= at + 9 && pending.length >= at + 9 + pending.readUIntBE(at, 3)) {
          const type = pending[at + 3];
          if (type === TYPES.settings && pending[at + 4] !== ACK)
            socket.write(frame(TYPES.settings, ACK, 0));
          if (type === TYPES.headers)
            onRequest(streamOf(socket, pending.readUInt32BE(at + 5)), socket);
          at += 9 + pending.readUIntBE(at, 3);
        }
      });
    },
  );
}
