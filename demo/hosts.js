// The hosts that the example site links to.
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

const TYPES = { js: 'text/javascript', png: 'image/png', woff2: 'font/woff2' };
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
