import { startNetwork } from '../lab/network.js';
import { send } from '../lab/replies.js';
import { hostNames, largePages, linksTo, prove, withToken } from './links.js';
import { print, scratch } from './measure.js';

const URLS = 100_000;

export default async function probeMemory() {
  const pages = largePages();
  const side = () => {
    const replies = pages.map((html) => send(withToken(html), { 'content-encoding': 'gzip' }));
    return (request, response) => replies[request.url.slice(1) % replies.length](request, response);
  };
  const sides = { http: side(), https: side() };
  const names = hostNames(500);
  const network = await startNetwork(Object.fromEntries(names.map((name) => [name, sides])));
  const urls = Array.from(
    { length: URLS },
    (_, index) => `http://${names[index % names.length]}/${index}`,
  );
  const { megabytes, seconds } = await prove(
    URLS,
    network.flags,
    scratch({ 'links.md': linksTo(urls) }),
  );
  network.close();
  print('100,000 URLs on 500 hosts', `${megabytes} MB (${seconds.toFixed(0)} s)`, '500 MB');
}
