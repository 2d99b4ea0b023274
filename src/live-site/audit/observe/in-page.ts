// The browser runs these functions inside the page, from their source text, so they can use nothing
// outside their own bodies.

type Watched = typeof globalThis & {
  [key: symbol]:
    | (() => { timers: number; workers: string[]; mayWatchScrolling: boolean })
    | undefined;
};

/**
 * Counts the short timers that are set, so that an audit waits for a late script only on pages that
 * have one. Also notes each service worker that the page asks for, none of which is run, and
 * whether any script could notice that the page is scrolled.
 */
export function watchPage(): void {
  const workers: string[] = [];
  try {
    navigator.serviceWorker.register = (url) => {
      workers.push(new URL(url, document.baseURI).href);
      return new Promise(() => {});
    };
  } catch {
    // An http page or a sandboxed frame has no `navigator.serviceWorker`.
  }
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
  let mayWatchScrolling = false;
  const watch = (owner: object, name: string, counts = (_: unknown): boolean => true): void => {
    const handler: ProxyHandler<new () => object> = {
      apply(target, self, values): unknown {
        mayWatchScrolling ||= counts(values[0]);
        return Reflect.apply(target, self, values);
      },
      construct(target, values, subclass): object {
        mayWatchScrolling = true;
        return Reflect.construct(target, values, subclass);
      },
    };
    Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), handler));
  };
  watch(EventTarget.prototype, 'addEventListener', (type) => `${type}`.startsWith('scroll'));
  // A timer may poll the position, and a shadow tree may hide pictures that load lazily.
  for (const name of ['IntersectionObserver', 'setTimeout', 'setInterval', 'requestAnimationFrame'])
    watch(window, name);
  watch(Element.prototype, 'attachShadow');
  (globalThis as Watched)[Symbol.for('try-https')] = () => {
    mayWatchScrolling ||= Boolean(window.onscroll || document.onscroll) || window.length > 0;
    for (const [id, time] of due) if (time < performance.now()) due.delete(id);
    return { timers: due.size, workers, mayWatchScrolling };
  };
}

/** Also gives whether the page needs scrolling, which takes as long as loading a small page. */
export function loadLazyElements(): { hasLazy: boolean; needsScrolling: boolean } {
  const lazy = document.querySelectorAll('[loading=lazy i]');
  for (const element of lazy) element.setAttribute('loading', 'eager');
  const watched = (globalThis as Watched)[Symbol.for('try-https')]?.();
  return { hasLazy: lazy.length > 0, needsScrolling: watched?.mayWatchScrolling ?? true };
}

export async function scrollThrough(): Promise<void> {
  const height = (): number => document.documentElement?.scrollHeight ?? 0;
  const step = Math.max(innerHeight, height() / 40);
  // The steps are limited, since a page that grows as it is scrolled has no end.
  for (
    let top = step, steps = 0;
    top < height() + step && height() > innerHeight && steps < 50;
    top += step, steps++
  ) {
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
  timers: number;
  workers: string[];
  /** The markup as it is now, if it may have an insecure URL in it. */
  html: string;
  feed?: string;
  /** The content policies in `<meta>` tags. */
  policies: string[];
  title: string;
  /** A hash of the title, the text and the pictures. A login screen has none. */
  digest?: string;
  canonical?: string;
  /** Forms and links each have their address as it is written, and as it resolves. */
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
  const html = document.documentElement?.outerHTML ?? '';
  const policies = [...document.querySelectorAll('meta[http-equiv=content-security-policy i]')];
  // A form or a picture named `title` takes the place of `document.title`.
  const title = document.querySelector('title')?.textContent?.trim() ?? '';
  // biome-ignore lint/performance/useDomNodeTextContent: scripts and hidden views must not count.
  const text = document.body?.innerText ?? '';
  const shown = [title, text, ...addresses('[src]:not(script)', 'src').map(([src]) => src)].join();
  let digest = 0;
  for (let index = 0; index < shown.length; index++)
    digest = (Math.imul(digest, 31) + shown.charCodeAt(index)) | 0;
  // An application may rightly show the same login screen at every address.
  const isLogin = text.length < 1000 && document.querySelector('[type=password i]') !== null;
  return {
    url: location.href,
    contentType: document.contentType,
    ...((globalThis as Watched)[Symbol.for('try-https')]?.() ?? { timers: 0, workers: [] }),
    html: location.protocol === 'http:' || /(?:http|ws)(?::|%3a)/i.test(html) ? html : '',
    feed: addresses('link[type$="+xml" i][rel~=alternate i][href]', 'href')[0]?.[1],
    policies: policies.map((meta) => meta.getAttribute('content') ?? ''),
    title: title.slice(0, 80),
    digest: isLogin ? undefined : String(digest),
    canonical: addresses('link[rel~=canonical i][href]', 'href')[0]?.[1],
    forms: [...addresses('form[action]', 'action'), ...addresses('[formaction]', 'formaction')].map(
      ([written, url]) => [written, url],
    ),
    // With `data-method`, a script turns the link into a form.
    links: addresses('a[href]:not([data-method]), area[href]', 'href').map(
      ([written, url, element]) => [
        written.slice(0, 16),
        url,
        (
          element.textContent?.trim() ||
          element.getAttribute('aria-label') ||
          element.getAttribute('title') ||
          ''
        ).slice(0, 40),
        element.hasAttribute('download'),
      ],
    ),
  };
}
