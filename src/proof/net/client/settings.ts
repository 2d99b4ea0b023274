// Checks the options that say how hosts are reached.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { resolve } from 'node:path';
import tls from 'node:tls';
import { messageOf, UsageError } from '../../../base/errors.js';
import type { RunOptions } from '../../../base/model.js';
import { listOf, wholeNumber } from '../../../base/options.js';
import { hostMatcher } from '../../../text/rules/patterns.js';
import { type Lookup, Router } from '../routes/router.js';

export interface HostHeader {
  /** A host, in which `*` matches anything. */
  host: string;
  name: string;
  value: string;
}

export interface NetworkOptions extends RunOptions {
  /** What file options are relative to. Default: the working folder. */
  cwd?: string;
  /**
   * Milliseconds to wait for an answer, and for each further part of it. Default: 2000, and longer
   * after a time-out.
   */
  timeout?: number;
  /** How many times to retry after a temporary failure. Default: 2. */
  retries?: number;
  /** A PEM file of authorities to trust in place of the usual ones. */
  cacert?: string;
  /** Rules of the form `HOST1:PORT1:HOST2:PORT2`, as in curl. */
  connectTo?: readonly string[];
  /** Connect to loopback, private and link-local addresses too. */
  allowPrivate?: boolean;
  headers?: readonly HostHeader[];
  /** Requests at once in all. Default: 128. */
  concurrency?: number;
  /** Requests at once to one host. Default: 6. */
  perHost?: number;
}

/** Inputs that come from the machine rather than from the caller's options. */
export interface Surroundings {
  env: NodeJS.ProcessEnv;
  lookup?: Lookup;
}

export interface NetworkSettings extends RunOptions {
  timeout: number;
  /** The user has set no time-out, so later attempts may wait longer. */
  isPatient: boolean;
  retries: number;
  concurrency: number;
  perHost: number;
  /** The certificate authorities to trust, as PEM. If unset, Node's defaults are used. */
  authorities?: string;
  hasCacert: boolean;
  router: Router;
  headersFor(host: string): Record<string, string>;
  /** The options that can change what a host answers, as one string to key stored results by. */
  profile: string;
  env: NodeJS.ProcessEnv;
}

export function readOption<Value>(
  file: string,
  cwd: string,
  expected: string,
  parse: (text: string) => Value,
): Value {
  let text: string;
  try {
    text = readFileSync(resolve(cwd, file), 'utf8');
  } catch (error) {
    throw new UsageError(`${file}: cannot be read as ${expected} (${messageOf(error)})`);
  }
  try {
    return parse(text.replace(/^\ufeff/, ''));
  } catch {
    throw new UsageError(`${file}: this is not ${expected}`);
  }
}

const parseAuthorities = (pem: string): string => new X509Certificate(pem) && pem;

/**
 * Adds the authorities in SSL_CERT_FILE to Node's own. NODE_EXTRA_CA_CERTS is read here too, since
 * Node ignores it once it is given an explicit list.
 */
function authoritiesFrom({
  SSL_CERT_FILE,
  NODE_EXTRA_CA_CERTS,
}: NodeJS.ProcessEnv): string | undefined {
  if (!SSL_CERT_FILE || SSL_CERT_FILE === NODE_EXTRA_CA_CERTS) return undefined;
  const added = [SSL_CERT_FILE, NODE_EXTRA_CA_CERTS ?? ''].flatMap((file) => {
    try {
      return (
        readFileSync(file, 'latin1').match(
          /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g,
        ) ?? []
      );
    } catch {
      // A file that cannot be read is ignored, as in OpenSSL: the variable may be left over from
      // another set-up.
      return [];
    }
  });
  return [...tls.rootCertificates, ...added].join('\n');
}

function scopeHeaders(headers: readonly HostHeader[]): NetworkSettings['headersFor'] {
  const scoped = headers.map(({ host, name, value }) => {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch (error) {
      throw new UsageError(`the header for ${host} is not valid: ${messageOf(error)}`);
    }
    return { covers: hostMatcher([host]), entry: [name.toLowerCase(), value] as const };
  });
  return (host) =>
    Object.fromEntries(scoped.filter(({ covers }) => covers(host)).map(({ entry }) => entry));
}

/** `offline` leaves the proxy variables unread. */
export function settleNetwork(
  options: NetworkOptions & { offline?: boolean },
  { env, lookup }: Surroundings = { env: process.env },
): NetworkSettings {
  const {
    cwd = process.cwd(),
    cacert,
    headers = [],
    allowPrivate = false,
    offline = false,
  } = options;
  const connectTo = listOf(options.connectTo, 'connectTo');
  const authorities =
    cacert === undefined
      ? undefined
      : readOption(cacert, cwd, 'a PEM certificate', parseAuthorities);
  const router = new Router({ connectTo, allowPrivate, env: offline ? {} : env, lookup });
  return {
    signal: options.signal,
    onProgress: options.onProgress,
    onDebug: options.onDebug,
    timeout: wholeNumber(options.timeout ?? 2000, 'timeout', 1),
    isPatient: options.timeout === undefined,
    retries: wholeNumber(options.retries ?? 2, 'retries', 0),
    concurrency: wholeNumber(options.concurrency ?? 128, 'concurrency', 1),
    perHost: wholeNumber(options.perHost ?? 6, 'perHost', 1),
    authorities: authorities ?? (offline ? undefined : authoritiesFrom(env)),
    hasCacert: cacert !== undefined,
    router,
    headersFor: scopeHeaders(headers),
    // A crawl finds its journal by this string, so the same options must keep giving the same one.
    profile: JSON.stringify([
      connectTo,
      authorities,
      headers,
      allowPrivate,
      router.proxies,
      env.NODE_EXTRA_CA_CERTS,
    ]),
    env,
  };
}
