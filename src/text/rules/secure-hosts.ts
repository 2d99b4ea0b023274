// Hosts whose twin needs no proof.

/**
 * Whole top-level domains on the HSTS preload list of Chromium 156. Browsers never speak plain http
 * to them.
 */
const PRELOADED_TLDS = new Set(
  `amazon android app audible azure bank bing boo channel chrome dad day dev eat esq fire fly foo fujitsu gle gmail google
  hangout hotmail imdb ing insurance kindle meet meme microsoft mov new nexus office page phd play prime prof rsvp search
  silk skype windows xbox xn--cckwcxetd xn--jlq480n2rg youtube zappos zip`.split(/\s+/),
);

/** CDNs that serve the same files over http and https. */
const CDNS = new Set([
  'ajax.aspnetcdn.com',
  'ajax.googleapis.com',
  'cdn.jsdelivr.net',
  'cdnjs.cloudflare.com',
  'code.jquery.com',
  'fonts.googleapis.com',
  'fonts.gstatic.com',
  'maxcdn.bootstrapcdn.com',
  'netdna.bootstrapcdn.com',
  'stackpath.bootstrapcdn.com',
  'unpkg.com',
]);

/** Maps a preloaded domain to whether its subdomains are covered too. */
export type PreloadList = ReadonlyMap<string, boolean>;

export function isPreloaded(hostname: string, list: PreloadList): boolean {
  const labels = hostname.replace(/\.$/, '').split('.');
  if (PRELOADED_TLDS.has(labels.at(-1) ?? '')) return true;
  // The most specific entry decides, as in Chromium.
  for (const index of labels.keys()) {
    const coversSubdomains = list.get(labels.slice(index).join('.'));
    if (coversSubdomains !== undefined) return index === 0 || coversSubdomains;
  }
  return false;
}

export const isKnownCdn = (hostname: string): boolean => CDNS.has(hostname);
