import { send } from '../../lab/replies.js';

export const html = (body, headers) => send(`<!doctype html><title>Page</title>${body}`, headers);
export const js = (code) => send(code, { type: 'text/javascript' });
export const css = (rules) => send(rules, { type: 'text/css' });
export const asset = send('asset', { type: 'application/octet-stream' });

export const pathsAsked = ({ log }, host) =>
  log
    .map(({ url }) => new URL(url))
    .filter((url) => url.host === host)
    .map(({ pathname, search }) => pathname + search);
