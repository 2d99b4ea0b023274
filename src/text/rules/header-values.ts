// The header values that the middleware sends and the generated server configurations contain.
import { UsageError } from '../../base/errors.js';
import { wholeNumber } from '../../base/options.js';

export const UPGRADE_HEADER = 'Upgrade-Insecure-Requests';
export const UPGRADE_DIRECTIVE = 'upgrade-insecure-requests';
export const ACME_PATH = '/.well-known/acme-challenge/';
export const YEAR = 31_536_000;

export interface HstsOptions {
  /** Seconds. Default: a year. */
  maxAge?: number;
  includeSubDomains?: boolean;
  preload?: boolean;
  /** Send it only to clients that sent `Upgrade-Insecure-Requests: 1`. */
  optIn?: boolean;
}

export function hstsValue({
  maxAge = YEAR,
  includeSubDomains,
  preload,
  optIn,
}: HstsOptions): string {
  wholeNumber(maxAge, 'the HSTS maxAge', 0);
  if (preload && (!includeSubDomains || maxAge < YEAR || optIn)) {
    throw new UsageError(
      'HSTS preload needs subdomains included, an age of a year or more, and every client to get the header',
    );
  }
  return [`max-age=${maxAge}`, includeSubDomains && 'includeSubDomains', preload && 'preload']
    .filter(Boolean)
    .join('; ');
}

/**
 * Allows no character that could end a directive, a header or a quoted string, or start a variable
 * in a server's configuration.
 */
const REPORT_URI = /^(?:https:\/\/[\w.:[\]-]+|(?=\/(?!\/)))(?:\/[\w./~=&?+-]*)?$/;

/**
 * The policy allows all that is secure, inline or local, so that only insecure loads and forms are
 * reported.
 */
export function reportingHeaders(reportUri: string): { policy: string; endpoints: string } {
  if (typeof reportUri !== 'string' || !REPORT_URI.test(reportUri)) {
    throw new UsageError(
      'the report URI must be a path or an https URL, with only letters, digits and . / ~ = & ? + - _ in its path',
    );
  }
  const loads =
    "default-src https: wss: data: blob: mediastream: filesystem: 'unsafe-inline' 'unsafe-eval'";
  return {
    policy: `${loads}; form-action https: mailto: javascript:; report-uri ${reportUri}; report-to try-https`,
    endpoints: `try-https="${reportUri}"`,
  };
}

/**
 * Besides `X-Forwarded-Proto`, `-Host` and `-For`, each of these headers is trusted by some
 * framework as coming from its proxy.
 */
export const OTHER_PROXY_HEADERS = [
  'Forwarded',
  'X-Forwarded-Port',
  'X-Forwarded-Prefix',
  'X-Forwarded-Scheme',
  'X-Forwarded-Ssl',
  'Client-IP',
];
