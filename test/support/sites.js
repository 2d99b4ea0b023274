import { createHash } from 'node:crypto';
import { layout, routes, send, toHttps, words } from '../../lab/replies.js';

export const html = (body, headers) => send(`<!doctype html><title>Page</title>${body}`, headers);
export const js = (code) => send(code, { type: 'text/javascript' });
export const css = (rules) => send(rules, { type: 'text/css' });
export const asset = send('asset', { type: 'application/octet-stream' });

export const picture = send('GIF89a', { type: 'image/gif' });
export const linksTo = (...paths) => paths.map((path) => `<a href="${path}">more</a>`).join(' ');

/** A page whose title and text depend on its address. */
export const story = (request, response) =>
  send(layout(words(request.url, 2), words(`text ${request.url}`, 150)))(request, response);

/** A host that has moved: http redirects, and https has these pages. */
export const moved = (pages) => ({ http: toHttps, https: routes(pages) });

export function acceptSocket({ headers, socket }) {
  const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
  const accept = createHash('sha1').update(key).digest('base64');
  socket.write(
    `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
  );
}

export const pathsAsked = ({ log }, host, scheme) =>
  log
    .map(({ url }) => new URL(url))
    .filter((url) => url.host === host && (!scheme || url.protocol === `${scheme}:`))
    .map(({ pathname, search }) => pathname + search);
