import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';

export const UIR = { 'upgrade-insecure-requests': '1' };

/** One request for site.test to a loopback port, with the path sent as it is. `ca` makes it https. */
export async function ask(
  port,
  {
    path = '/',
    method = 'GET',
    headers,
    ca,
    body,
    address = '127.0.0.1',
    servername = 'site.test',
  } = {},
) {
  const options = {
    host: address,
    port,
    path,
    method,
    ca,
    servername,
    agent: false,
    headers: { host: 'site.test', ...headers },
  };
  const [response] = await once((ca ? https : http).request(options).end(body), 'response');
  const bytes = Buffer.concat(await response.toArray());
  return { status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() };
}
