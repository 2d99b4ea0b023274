// Gathers what one tab asks for, in all of its frames and workers.

import { inOrder } from '../../../base/regexp.js';
import type { Hop } from '../../../proof/net/answers/observation.js';
import { withoutFragment } from '../../../text/rules/urls.js';
import {
  forEachTarget,
  type Initiator,
  type Response,
  type Session,
  type StackTrace,
} from './protocol.js';
import type { Exchange, Recording } from './recording.js';

const recordingOf = (exchanges: Exchange[]): Recording => ({
  exchanges,
  issues: [],
  logged: [],
  violations: [],
  errors: [],
});

/** Requests of these types may never finish, so the audit does not wait for them. */
const ENDLESS = new Set(['EventSource', 'Media', 'Ping']);
/** A script in a timer may throw for as long as the page is open. */
const MOST_ERRORS = 1000;
const MOST_OF_MESSAGE = 200;
const BLOCKED = inOrder(
  {
    lead: /^Mixed Content: .* insecure [\w ]+ /,
    url: /'((?:http|ws):.*)'/,
    outcome: /\. This request has been blocked/,
  },
  's',
);

function scriptOf(stack: StackTrace | undefined): string | undefined {
  return (
    stack &&
    (stack.callFrames.find(({ url }) => /^(?:https?|blob):/.test(url))?.url ??
      scriptOf(stack.parent))
  );
}

const sourceOf = (initiator: Initiator | undefined): string | undefined =>
  scriptOf(initiator?.stack) ?? initiator?.url;

const lowered = (headers: Response['headers']): Hop['headers'] =>
  Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));

function noteAnswer(exchange: Exchange, { status, headers }: Response): void {
  exchange.status = status;
  exchange.hops.push({
    url: exchange.url,
    status,
    headers: Object.assign(exchange.headers, lowered(headers)),
  });
}

export class Recorder {
  /** The latest request for a page, which may have failed. */
  pageRequest?: Exchange;
  recording = recordingOf([]);
  lastActivity = 0;
  private readonly byId = new Map<string, Exchange>();
  private readonly loading = new Set<string>();
  private mainFrame = '';
  private session?: Session;
  private watchesErrors = false;

  constructor(private readonly headersFor?: (host: string) => Record<string, string>) {}

  get isLoading(): boolean {
    return this.loading.size > 0;
  }

  /** This slows the page down, so it is done only for a record. */
  async watchErrors(): Promise<void> {
    if (this.watchesErrors) return;
    this.watchesErrors = true;
    this.session?.on('Runtime.exceptionThrown', ({ exceptionDetails }) => {
      const { text, url, stackTrace, exception } = exceptionDetails;
      const [message = ''] = String(exception?.description ?? exception?.value ?? text).split('\n');
      const source = scriptOf(stackTrace) ?? url ?? '';
      const script = /^https?:/.test(source) ? withoutFragment(source) : undefined;
      if (this.recording.errors.length < MOST_ERRORS)
        this.recording.errors.push({ message: message.slice(0, MOST_OF_MESSAGE), script });
    });
    await this.session?.send('Runtime.enable');
  }

  async attach(session: Session): Promise<void> {
    this.session = session;
    const tree = (await session.send('Page.getFrameTree')) as {
      frameTree: { frame: { id: string } };
    };
    this.mainFrame = tree.frameTree.frame.id;
    session.on('Page.frameNavigated', ({ frame }) => {
      if (!frame.parentId) this.commit();
    });
    await Promise.all([
      session.send('Page.enable'),
      forEachTarget(session, (target, url) => this.listen(target, url)),
    ]);
  }

  /**
   * Called when the tab moves to a new document. The previous one was running until now, so all
   * that was recorded is dropped, except the request for the new page.
   */
  private commit(): void {
    const page = this.recording.exchanges.findLast((exchange) => exchange.isPage);
    this.recording = recordingOf(page ? [page] : []);
    this.loading.clear();
    for (const [id, exchange] of this.byId) if (exchange !== page) this.byId.delete(id);
  }

  private add(id: string, exchange: Exchange): void {
    this.byId.set(id, exchange);
    this.recording.exchanges.push(exchange);
    if (exchange.isPage) this.pageRequest = exchange;
    this.lastActivity = performance.now();
  }

  private finish(id: string): void {
    if (this.loading.delete(id)) this.lastActivity = performance.now();
  }

  /** The page counts as loading until a socket's handshake has ended, one way or the other. */
  private listenToSockets(session: Session, targetUrl: string): void {
    session.on('Network.webSocketCreated', ({ requestId, url, initiator }) => {
      this.add(requestId, {
        url,
        type: 'WebSocket',
        initiator: withoutFragment(sourceOf(initiator) ?? targetUrl),
        isByScript: true,
        method: 'GET',
        isPage: false,
        headers: {},
        hops: [],
        text: async () => '',
      });
      this.loading.add(requestId);
    });
    session.on('Network.webSocketHandshakeResponseReceived', ({ requestId, response }) => {
      const exchange = this.byId.get(requestId);
      if (exchange) exchange.status = response.status;
      this.finish(requestId);
    });
    session.on('Network.webSocketFrameError', ({ requestId, errorMessage }) => {
      const exchange = this.byId.get(requestId);
      // An error on an open socket, or a page's own early `close()`, is no failed handshake.
      if (exchange && exchange.status !== 101 && !errorMessage.includes('is closed before')) {
        exchange.error = errorMessage;
        exchange.status ??= Number(/response code: (\d+)/.exec(errorMessage)?.[1]) || undefined;
      }
      this.finish(requestId);
    });
    session.on('Network.webSocketClosed', ({ requestId }) => this.finish(requestId));
  }

  private listen(session: Session, targetUrl = ''): Promise<unknown> {
    session.on(
      'Network.requestWillBeSent',
      ({
        requestId,
        request,
        type = 'Other',
        frameId,
        documentURL,
        initiator,
        redirectResponse,
      }) => {
        const earlier = this.byId.get(requestId);
        if (earlier && redirectResponse) noteAnswer(earlier, redirectResponse);
        if (!/^https?:/.test(request.url)) return;
        const isPage = type === 'Document' && frameId === this.mainFrame;
        const hops = earlier?.hops ?? [];
        const read = async (): Promise<string | undefined> => {
          const reply = await session
            .send('Network.getResponseBody', { requestId })
            .catch(() => undefined);
          const { body, base64Encoded } = (reply ?? {}) as {
            body?: string;
            base64Encoded?: boolean;
          };
          return body && base64Encoded ? Buffer.from(body, 'base64').toString() : body;
        };
        let known: string | undefined;
        const text = async (): Promise<string | undefined> => {
          known ??= await read();
          return known;
        };
        this.add(requestId, {
          url: withoutFragment(request.url),
          type,
          initiator:
            earlier?.initiator ??
            withoutFragment(
              sourceOf(initiator) ?? (type === 'Document' ? '' : documentURL || targetUrl),
            ),
          // A worker's requests come with no stack, and with no frame.
          isByScript: earlier?.isByScript ?? (initiator.stack !== undefined || !frameId),
          method: request.method,
          isPage,
          headers: {},
          hops,
          text,
        });
        if (!ENDLESS.has(type)) this.loading.add(requestId);
      },
    );
    this.listenToSockets(session, targetUrl);
    session.on('Network.responseReceived', ({ requestId, response }) => {
      const exchange = this.byId.get(requestId);
      if (exchange) noteAnswer(exchange, response);
    });
    session.on('Network.responseReceivedExtraInfo', ({ requestId, headers }) => {
      const { 'set-cookie': cookies, location } = lowered(headers);
      const exchange = this.byId.get(requestId);
      const redirect =
        location && exchange?.hops.findLast((hop) => hop.headers.location === location);
      if (exchange && cookies) (redirect || exchange).headers['set-cookie'] = cookies;
    });
    session.on('Network.loadingFinished', ({ requestId }) => this.finish(requestId));
    session.on(
      'Network.loadingFailed',
      ({ requestId, errorText, blockedReason, corsErrorStatus: cors }) => {
        const exchange = this.byId.get(requestId);
        if (exchange) exchange.error = blockedReason ?? errorText;
        if (exchange && cors?.corsError.includes('AllowOrigin'))
          exchange.allowedOrigin = cors.failedParameter;
        this.finish(requestId);
      },
    );
    session.on('Audits.issueAdded', ({ issue }) => {
      const violation = issue.details.contentSecurityPolicyIssueDetails;
      if (violation?.blockedURL?.includes('://') && !violation.isReportOnly)
        this.recording.violations.push({
          url: withoutFragment(violation.blockedURL),
          directive: violation.violatedDirective,
          initiator: violation.sourceCodeLocation?.url,
        });
      const details = issue.details.mixedContentIssueDetails;
      if (!details || details.resourceType === 'Form') return;
      const upgraded = details.resolutionStatus === 'MixedContentAutomaticallyUpgraded';
      const type = details.resourceType ?? 'Other';
      this.recording.issues.push({
        url: withoutFragment(details.insecureURL),
        upgraded,
        type,
        initiator: targetUrl || details.mainResourceURL,
      });
    });
    session.on('Log.entryAdded', ({ entry }) => {
      const [, url] = BLOCKED.exec(entry.text) ?? [];
      const initiator = scriptOf(entry.stackTrace) ?? (entry.url || targetUrl);
      if (url)
        this.recording.logged.push({
          url: withoutFragment(url),
          upgraded: false,
          type: url.startsWith('ws:') ? 'WebSocket' : 'Fetch',
          initiator,
        });
    });
    const domains = ['Network', 'Audits', 'Log', ...(this.headersFor ? ['Fetch'] : [])];
    // Headers that are set here apply to one hop, so they do not follow a redirect.
    session.on('Fetch.requestPaused', ({ requestId, request }) => {
      const all = { ...request.headers, ...this.headersFor?.(new URL(request.url).host) };
      const headers = Object.entries(all).map(([name, value]) => ({ name, value }));
      session.send('Fetch.continueRequest', { requestId, headers }).catch(() => {});
    });
    return Promise.all(domains.map((domain) => session.send(`${domain}.enable`)));
  }
}
