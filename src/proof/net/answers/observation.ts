// What was seen on one side of a URL. Plain data, so that judging needs no network.
import { withoutWww } from '../../../text/rules/urls.js';

export type Fault =
  | 'timeout'
  /** The name does not exist. */
  | 'dns'
  /** Trouble on the way that says nothing about the host: a resolver, a route, a proxy. */
  | 'network'
  | 'refused'
  /** The connection was closed before a byte of an answer. */
  | 'broken'
  /** Something answered, and we could not make it out. That says nothing about what a browser would get. */
  | 'unreadable'
  | 'no-tls'
  | 'tls-too-old'
  | 'cert-expired'
  | 'cert-not-yet-valid'
  | 'cert-wrong-host'
  | 'cert-self-signed'
  | 'cert-untrusted'
  | 'cert-missing-intermediate'
  /** The host asked for a longer pause than is worth waiting for. */
  | 'rate-limited'
  | 'private-address'
  | 'bad-redirect';

export interface Certificate {
  hosts: string[];
  issuer: string;
  /** Milliseconds since 1970. */
  starts: number;
  expires: number;
}

export class Failure extends Error {
  constructor(
    readonly fault: Fault,
    readonly detail: string,
    /** No connection was made, so other URLs of the origin will fare alike. */
    readonly beforeConnecting = false,
    readonly certificate?: Certificate,
  ) {
    super(detail);
  }
}

export interface Answer {
  status: number;
  /** With lower-case names. */
  headers: Record<string, string | undefined>;
  /** Decompressed. */
  body: Buffer;
  /** `body` is only the beginning. */
  truncated: boolean;
  /** For a truncated body: a hash of all that was read, and whether that was the whole. */
  read?: { digest: string; size: number; isWhole: boolean };
}

export type Head = Pick<Answer, 'status' | 'headers'>;

/** One answer on the way to another, or the last. */
export interface Hop extends Head {
  url: string;
}

export type Ending =
  | { type: 'answer'; answer: Answer }
  | { type: 'failure'; fault: Fault; detail: string }
  /** The http side was sent to its own twin, which the other side has asked. */
  | { type: 'twin' }
  /** The https side was sent to an http URL. */
  | { type: 'downgrade' };

export interface Observation {
  /** Each URL in the chain, from the first. */
  chain: string[];
  /** The status of each answer, as far as there were any. */
  statuses: number[];
  /** The last fragment that a redirect named, with its `#`. */
  fragment: string;
  /** The first answer had a valid HSTS header. */
  hsts: boolean;
  /** The host and port of a proxy that carried a request in the clear, and so may have made the answer itself. */
  proxy?: string;
  ending: Ending;
}

/** Whether its redirects, if any, end on the host that was asked, with or without `www.`. */
export function endsOnItsHost({ chain }: Observation): boolean {
  const hostOf = (href = ''): string => withoutWww(new URL(href).hostname);
  return hostOf(chain[0]) === hostOf(chain.at(-1));
}
