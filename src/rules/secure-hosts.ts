// Hosts whose twin needs no proof.

/** Whole top-level domains on the HSTS preload list. Browsers never speak plain http to them. */
const PRELOADED_TLDS = new Set(
  'android app bank boo channel chrome dad day dev eat esq fly foo gle gmail google hangout ing insurance meet meme mov new nexus page phd play prof rsvp search youtube zip'.split(
    ' ',
  ),
);

/** Each serves one store of files on both schemes. */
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

/** From a name to whether its subdomains are covered too. */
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
