// The example site's own host, and the hosts that it links to.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  article,
  bothSides,
  redirect,
  routes,
  send,
  status,
  toHttps,
  words,
} from '../lab/replies.js';

const TYPES = {
  css: 'text/css',
  gif: 'image/gif',
  js: 'text/javascript',
  png: 'image/png',
  woff2: 'font/woff2',
};
const PIXEL = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
const asset = (request, response) =>
  send(`/* ${words(request.url, 200)} */`, { type: TYPES[request.url.split('.').at(-1)] })(
    request,
    response,
  );

export const HOSTS = {
  'cdn.test': bothSides(asset),
  'almanac.test': bothSides(article),
  'moved.test': { http: toHttps, https: article },
  'forms.test': bothSides(status(405, { allow: 'POST' })),
  'expired.test': { tls: 'expired', ...bothSides(asset) },
  // Answers 200 on https, which is all that other tools ask.
  'shared-hosting.test': {
    http: article,
    https: send('<title>Welcome</title><h1>Your new web space is ready</h1>'),
  },
  'photos.test': { tls: 'off', http: routes({ '/knot.gif': send(PIXEL, { type: 'image/gif' }) }) },
  'renamed.test': {
    tls: 'off',
    http: routes({ '/knots': redirect('https://sailing.test/guides/knots') }),
  },
  'sailing.test': { https: routes({ '/guides/knots': article }) },
  'busy.test': { http: article, https: status(503) },
  'closed.test': bothSides(status(404)),
};

/** Serves the folder `root`, and calls itself nginx so that the advice is for a known server. */
export function exampleHost({ root, hasCertificate, redirects }) {
  async function files(request, response) {
    const path = new URL(request.url, 'http://host').pathname.replace(/\/$/, '/index.html');
    const reply = await readFile(join(root, path)).then(
      (bytes) => send(bytes, { type: TYPES[path.split('.').at(-1)] }),
      () => status(404),
    );
    reply(request, response);
  }
  const asNginx = (reply) => (request, response) =>
    reply(request, response.setHeader('server', 'nginx'));
  return {
    tls: hasCertificate ? 'none' : 'off',
    http: asNginx(redirects ? toHttps : files),
    https: asNginx(files),
  };
}
