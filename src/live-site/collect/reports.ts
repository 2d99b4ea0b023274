// Parses the report formats that browsers post. Anyone can post anything, so every field that is
// kept is checked.
import type { Kind } from '../../base/model.js';
import { isInsecure, parseUrl } from '../../text/rules/urls.js';
import { classify, type Use } from '../../text/rules/uses.js';

export interface Reported {
  url: string;
  page: string;
  kind: Kind;
  context: string;
  initiator?: string;
}

const MAX_URL = 500;
const MAX_BATCH = 200;

const fieldOf = (value: unknown, name: string): unknown =>
  typeof value === 'object' && value !== null
    ? (value as Record<string, unknown>)[name]
    : undefined;

/**
 * Parses a URL and drops its credentials, path parameters, query and fragment, which may hold
 * personal data.
 */
function bareUrl(value: unknown): URL | undefined {
  const url = typeof value === 'string' ? parseUrl(value) : undefined;
  const bare =
    url && /^(?:http|ws)s?:$/.test(url.protocol)
      ? url.origin + url.pathname.replace(/;.*/, '')
      : '';
  return bare.length <= MAX_URL ? parseUrl(bare) : undefined;
}

function useOf(context: string, kind: unknown): Use {
  if (context === 'form-action' || kind === 'form') return 'form';
  return context === 'img-src' || context === 'media-src' || kind === 'autoupgraded'
    ? 'passive'
    : 'active';
}

function reportedFrom(
  body: unknown,
  [urlField, pageField, contextField, sourceField]: readonly [string, string, string, string],
  fallbackContext?: unknown,
): Reported[] {
  const [url, page, initiator] = [urlField, pageField, sourceField].map((name) =>
    bareUrl(fieldOf(body, name)),
  );
  if (!url || !page || !isInsecure(url)) return [];
  const named = fieldOf(body, contextField) ?? fallbackContext;
  const context = (typeof named === 'string' && /^[\w:[\]-]{1,40}/.exec(named)?.[0]) || 'report';
  const kind = classify(url.href, url.hostname, useOf(context, fieldOf(body, 'kind')));
  // Browsers report another site's frame by its origin alone, with no trailing slash. It is stored
  // without the slash too, so that it is not mistaken for that site's home page.
  const isOrigin =
    /^(?:frame|child|object|default)-src$/.test(context) && fieldOf(body, urlField) === url.origin;
  return kind === 'local' || kind === 'identifier'
    ? []
    : [
        {
          url: isOrigin ? url.origin : url.href,
          page: page.href,
          kind,
          context,
          initiator: initiator?.href,
        },
      ];
}

/**
 * Tells the formats apart by shape, since proxies and `sendBeacon` change the Content-Type. Gives
 * `undefined` for an unknown shape.
 */
export function parseReports(body: unknown): Reported[] | undefined {
  const legacy = fieldOf(body, 'csp-report');
  const own = fieldOf(body, 'findings');
  if (legacy)
    return reportedFrom(
      legacy,
      ['blocked-uri', 'document-uri', 'effective-directive', 'source-file'],
      fieldOf(legacy, 'violated-directive'),
    );
  if (Array.isArray(own) && fieldOf(body, 'version') === 1)
    return own
      .slice(0, MAX_BATCH)
      .flatMap((one) => reportedFrom(one, ['url', 'page', 'context', 'initiator']));
  // Safari posts a single report in the Reporting API's format, without the array around it.
  const batch = Array.isArray(body) ? body : fieldOf(body, 'type') ? [body] : undefined;
  return batch
    ?.slice(0, MAX_BATCH)
    .filter((report) => fieldOf(report, 'type') === 'csp-violation')
    .flatMap((report) =>
      reportedFrom(fieldOf(report, 'body'), [
        'blockedURL',
        'documentURL',
        'effectiveDirective',
        'sourceFile',
      ]),
    );
}
