// This folder describes what a server answered, and does no I/O. An `Observation` records what
// happened when one side of a URL (http or https) was requested: the redirects, and the final
// answer or failure. It is plain data, so that judging needs no network. The other files take an
// answer and tell its content family, its text, what its status means, and whether it is a stand-in
// or a proxy's error. Start with `Observation`, below.
import { withoutWww } from '../../../text/rules/urls.js';

export type Fault =
  | 'timeout'
  /** The host name does not exist. */
  | 'dns'
  /** A resolver, a route or a proxy failed, which says nothing about the host itself. */
  | 'network'
  | 'refused'
  /** The connection was closed before a byte of an answer. */
  | 'broken'
  /** The reply could not be parsed or decoded. A browser may still be able to read it. */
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
  /** Header names are in lower case. */
  headers: Record<string, string | undefined>;
  /** The body after any content coding, such as gzip, is undone. */
  body: Buffer;
  /** It came over HTTP/2, which marks the end of a body, so that a cut would have been noticed. */
  isFramed?: boolean;
  /** True if `body` holds only the beginning of the content. */
  truncated: boolean;
  /**
   * Set when more was read than `body` keeps: the hash and size of all that was read, and whether
   * that was the whole body.
   */
  read?: { digest: string; size: number; isWhole: boolean };
}

export type Head = Pick<Answer, 'status' | 'headers' | 'isFramed'>;

/** The status and headers of one answer in a chain of redirects, including the final one. */
export interface Hop extends Head {
  url: string;
}

export type Ending =
  | { type: 'answer'; answer: Answer }
  | { type: 'failure'; fault: Fault; detail: string }
  /**
   * The http side redirects to its twin. That is not followed, since the https side requests it.
   */
  | { type: 'twin' }
  /** The https side redirects to an http URL. */
  | { type: 'downgrade' };

export interface Observation {
  /** Each URL in the chain, from the first. */
  chain: string[];
  /** The status of each answer. It is shorter than `chain` if the last URL gave no answer. */
  statuses: number[];
  /** The last fragment that a redirect named, with its `#`. */
  fragment: string;
  /** The first answer had a valid HSTS header. */
  hsts: boolean;
  /**
   * The host and port of a proxy that carried a request in the clear, and so may have made the
   * answer itself.
   */
  proxy?: string;
  ending: Ending;
}

/** Whether its redirects, if any, end on the host that was asked, with or without `www.`. */
export function endsOnItsHost({ chain }: Observation): boolean {
  const hostOf = (href = ''): string => withoutWww(new URL(href).hostname);
  return hostOf(chain[0]) === hostOf(chain.at(-1));
}
