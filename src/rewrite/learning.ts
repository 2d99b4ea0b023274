/** Whether a URL is among those used as identifiers elsewhere. A namespace that ends in `#` covers its terms. */
export const isLearned = (names: ReadonlySet<string>, url: string): boolean =>
  names.has(url) || names.has(url.slice(0, url.indexOf('#') + 1));
