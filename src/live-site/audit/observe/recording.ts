// What a browser did on one page, as plain data. `recorder.ts` gathers it.

import type { Hop } from '../../../proof/net/answers/observation.js';
import type { ScriptError } from '../visit.js';

export interface Exchange {
  url: string;
  /** The type of resource as the DevTools protocol names it, such as `Script` or `Image`. */
  type: string;
  initiator: string;
  /** A script made the request, and not the markup or a style sheet. */
  isByScript: boolean;
  method: string;
  /** The page's own document, or a redirect on the way to it. */
  isPage: boolean;
  status?: number;
  error?: string;
  /** Set if CORS forbade the request: the origin that the server allows, or '' if it names none. */
  allowedOrigin?: string;
  /** The request was for a file, and the server sent a page. */
  isPageInstead?: boolean;
  /** The response's headers, with lower-case names. */
  headers: Hop['headers'];
  /** The responses so far to this request and to the redirects that led to it. */
  hops: Hop[];
  text(): Promise<string | undefined>;
}

/** What Chromium itself called mixed content. */
interface Issue {
  url: string;
  upgraded: boolean;
  type: string;
  initiator: string;
}

export interface Recording {
  exchanges: Exchange[];
  issues: Issue[];
  /**
   * Only the log says which script wanted a WebSocket, and what a worker asked for before it could
   * be listened to.
   */
  logged: Issue[];
  /** The requests that a content policy blocked. */
  violations: { url: string; directive: string; initiator?: string }[];
  /** Empty unless `watchErrors` was called. */
  errors: ScriptError[];
}

const CONTEXTS: Record<string, string> = {
  Document: 'frame',
  XHR: 'fetch',
  XMLHttpRequest: 'fetch',
  Resource: 'fetch',
  Ping: 'beacon',
  PluginResource: 'object',
  PluginData: 'object',
};

/** The report's word for one of the DevTools protocol's types of resource. */
export const labelOfType = (type: string): string => CONTEXTS[type] ?? type.toLowerCase();

export const isImpliedFavicon = ({ type, url }: Exchange): boolean =>
  type === 'Other' && url.endsWith('/favicon.ico');
