// These run inside the page, from their source text, and so can use nothing outside themselves.

type Watched = typeof globalThis & { [key: symbol]: (() => number) | undefined };

/** Counts the short timers that are set, so that an audit waits for a late script only on pages that have one. */
export function watchTimers(): void {
  const due = new Map<unknown, number>();
  const { setTimeout: set, clearTimeout: clear } = window;
  window.setTimeout = new Proxy(set, {
    apply(target, self, values: [unknown, unknown]): number {
      const id: number = Reflect.apply(target, self, values);
      const delay = Number(values[1]) || 0;
      if (delay <= 2000 && due.size < 1000) due.set(id, performance.now() + delay);
      return id;
    },
  });
  window.clearTimeout = new Proxy(clear, {
    apply(target, self, values: [unknown]): void {
      due.delete(values[0]);
      Reflect.apply(target, self, values);
    },
  });
  (globalThis as Watched)[Symbol.for('try-https')] = () => {
    for (const [id, time] of due) if (time < performance.now()) due.delete(id);
    return due.size;
  };
}

export async function revealLazyContent(): Promise<void> {
  for (const element of document.querySelectorAll('[loading=lazy i]')) element.setAttribute('loading', 'eager');
  const height = (): number => document.documentElement?.scrollHeight ?? 0;
  const step = Math.max(innerHeight, height() / 40);
  // A page that grows as it is scrolled has no end.
  for (let top = step, steps = 0; top < height() + step && height() > innerHeight && steps < 50; top += step, steps++) {
    scrollTo({ top, behavior: 'instant' });
    await new Promise((resolve) => {
      requestAnimationFrame(() => requestAnimationFrame(resolve));
      AbortSignal.timeout(100).onabort = resolve;
    });
  }
}

export interface Snapshot {
  url: string;
  contentType: string;
  pendingTimers: number;
  hasPolicy: boolean;
  canonical?: string;
  /** Each with the address as written, and resolved. */
  forms: [written: string, url: string][];
  links: [written: string, url: string, text: string, download: boolean][];
}

export function takeSnapshot(): Snapshot {
  const addresses = (selector: string, attribute: string): [string, string, Element][] =>
    [...document.querySelectorAll(selector)].flatMap((element) => {
      const written = element.getAttribute(attribute) ?? '';
      return URL.canParse(written, document.baseURI)
        ? [[written, new URL(written, document.baseURI).href, element]]
        : [];
    });
  const policies = [...document.querySelectorAll('meta[http-equiv=content-security-policy i]')];
  return {
    url: location.href,
    contentType: document.contentType,
    pendingTimers: (globalThis as Watched)[Symbol.for('try-https')]?.() ?? 0,
    hasPolicy: policies.some((meta) => /upgrade-insecure-requests/i.test(meta.getAttribute('content') ?? '')),
    canonical: addresses('link[rel~=canonical i][href]', 'href')[0]?.[1],
    forms: [...addresses('form[action]', 'action'), ...addresses('[formaction]', 'formaction')].map(
      ([written, url]) => [written, url],
    ),
    // With `data-method`, a script turns the link into a form.
    links: addresses('a[href]:not([data-method]), area[href]', 'href').map(([written, url, element]) => [
      written.slice(0, 16),
      url,
      (element.textContent?.trim() || element.getAttribute('aria-label') || element.getAttribute('title') || '').slice(
        0,
        40,
      ),
      element.hasAttribute('download'),
    ]),
  };
}
