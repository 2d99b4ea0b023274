// Watches a page for insecure URLs, and reports them to a callback or a collector.
import { isUntrusted, parseUrl } from '../../text/rules/urls.js';
import { findInsecure, type InsecureElement, WATCHED } from './elements.js';

export type Sighting = Pick<InsecureElement, 'url' | 'kind' | 'context'> & Partial<InsecureElement>;

export interface WatchOptions {
  /** The URL of a collector, to which findings are posted in batches. */
  endpoint?: string;
  /** Milliseconds for which a batch is gathered. Default: 2000. */
  delay?: number;
  onFinding?: (finding: Sighting) => void;
}

const BATCH_SIZE = 40;
const MOST_PER_PAGE = 500;

/**
 * Follows DOM changes and Content Security Policy violations, and reports each insecure URL once.
 * Returns a function that stops watching.
 */
export function watch({ endpoint, delay = 2000, onFinding }: WatchOptions = {}): () => void {
  const seen = new Set<string>();
  const batch: object[] = [];
  const bare = ({ origin, pathname }: URL | Location): string => origin + pathname;
  const flush = (): void => {
    if (endpoint && batch.length > 0)
      navigator.sendBeacon(endpoint, JSON.stringify({ version: 1, findings: batch.splice(0) }));
  };
  const note = (finding: Sighting): void => {
    const { kind, context } = finding;
    const url = bare(new URL(finding.url));
    if (seen.has(url) || seen.size >= MOST_PER_PAGE) return;
    seen.add(url);
    onFinding?.(finding);
    if (batch.push({ url, kind, context, page: bare(location) }) === 1) setTimeout(flush, delay);
    if (batch.length >= BATCH_SIZE) flush();
  };
  const look = (root: Node): void => {
    if (root instanceof Element) findInsecure(root).forEach(note);
  };

  const observer = new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes)
      (type === 'attributes' ? [target] : addedNodes).forEach(look);
  });
  observer.observe(document, { subtree: true, childList: true, attributeFilter: WATCHED });
  const listeners = new AbortController();
  const { signal } = listeners;
  const onViolation = ({
    blockedURI: url,
    effectiveDirective: context,
  }: SecurityPolicyViolationEvent): void => {
    const kind =
      context === 'form-action'
        ? 'form'
        : /^(?:img|media)/.test(context)
          ? 'autoupgraded'
          : 'blocked';
    if (isUntrusted(parseUrl(url))) note({ url, kind, context });
  };
  document.addEventListener('securitypolicyviolation', onViolation, { signal });
  document.addEventListener('visibilitychange', flush, { signal });
  look(document.documentElement);
  return () => {
    observer.disconnect();
    listeners.abort();
    flush();
  };
}
