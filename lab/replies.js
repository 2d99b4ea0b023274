// Request listeners from which lab hosts are put together.

/** Numbers in [0, 1) that depend only on `seed`. */
export function seededRandom(seed) {
  let state = [...String(seed)].reduce(
    (sum, letter) => Math.imul(sum ^ letter.codePointAt(0), 16777619),
    2166136261,
  );
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Made-up words, the same for the same seed. */
export function words(seed, count) {
  const random = seededRandom(seed);
  const syllable = () =>
    'bdfgklmnprstv'[Math.floor(random() * 13)] + 'aeiou'[Math.floor(random() * 5)];
  return Array.from({ length: count }, () => syllable() + syllable()).join(' ');
}

export const layout = (title, main, extra = '') =>
  `<!doctype html><html><head><title>${title} - Almanac</title></head><body><nav>${words('menu', 100)}</nav>` +
  `<main><h1>${title}</h1><p>${main}</p></main>${extra}<footer>${words('footer', 100)}</footer></body></html>`;

export const send =
  (body, { status = 200, type = 'text/html; charset=utf-8', ...headers } = {}) =>
  (_, response) =>
    response
      .writeHead(status, {
        'content-type': type,
        'content-length': Buffer.byteLength(body),
        ...headers,
      })
      .end(body);

export const ARTICLE = layout('Tide tables', words('tides', 300));
export const article = send(ARTICLE);
export const status = (code, headers) => send(`Status ${code}`, { status: code, ...headers });
export const redirect = (location, headers) => send('', { status: 301, location, ...headers });
export const toHttps = (request, response) =>
  redirect(`https://${request.headers.host}${request.url}`)(request, response);
export const reset = (request) => request.socket.destroy();
export const hang = () => {};
export const bothSides = (reply) => ({ http: reply, https: reply });

/** Chooses by path; `*` stands for every other path. */
export const routes = (table) => (request, response) =>
  (table[request.url.split('?')[0]] ?? table['*'] ?? status(404))(request, response);

/** Gives the replies in order, and then the last one for ever. */
export function inTurn(...replies) {
  let calls = 0;
  return (request, response) => replies[Math.min(calls++, replies.length - 1)](request, response);
}
