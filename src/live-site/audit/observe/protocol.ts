// The few parts of Chromium's DevTools protocol that an audit reads, and sessions for frames and
// workers.

export interface StackTrace {
  callFrames: { url: string }[];
  parent?: StackTrace;
}

export interface Initiator {
  url?: string;
  stack?: StackTrace;
}

export interface Response {
  status: number;
  headers: Record<string, string>;
}

export interface Events {
  'Network.requestWillBeSent': {
    requestId: string;
    frameId?: string;
    documentURL: string;
    type?: string;
    request: { url: string; method: string };
    initiator: Initiator;
    redirectResponse?: Response;
  };
  'Network.responseReceived': { requestId: string; response: Response };
  /** Only this event has `Set-Cookie`. It may come before or after the request's other events. */
  'Network.responseReceivedExtraInfo': { requestId: string; headers: Record<string, string> };
  'Network.loadingFinished': { requestId: string };
  'Network.loadingFailed': {
    requestId: string;
    errorText: string;
    blockedReason?: string;
    corsErrorStatus?: { corsError: string; failedParameter: string };
  };
  'Network.webSocketCreated': { requestId: string; url: string; initiator?: Initiator };
  /** It comes only if the server accepts the socket. */
  'Network.webSocketHandshakeResponseReceived': { requestId: string; response: Response };
  'Network.webSocketFrameError': { requestId: string; errorMessage: string };
  'Network.webSocketClosed': { requestId: string };
  'Audits.issueAdded': {
    issue: {
      details: {
        mixedContentIssueDetails?: {
          insecureURL: string;
          mainResourceURL: string;
          resolutionStatus: string;
          resourceType?: string;
        };
        contentSecurityPolicyIssueDetails?: {
          blockedURL?: string;
          violatedDirective: string;
          isReportOnly: boolean;
          sourceCodeLocation?: { url: string };
        };
      };
    };
  };
  'Log.entryAdded': {
    entry: { source: string; text: string; url?: string; stackTrace?: StackTrace };
  };
  'Runtime.exceptionThrown': {
    exceptionDetails: {
      text: string;
      url?: string;
      stackTrace?: StackTrace;
      exception?: { description?: string; value?: unknown };
    };
  };
  'Page.frameNavigated': { frame: { id: string; parentId?: string } };
  'Fetch.requestPaused': {
    requestId: string;
    request: { url: string; headers: Record<string, string> };
  };
  'Target.attachedToTarget': { sessionId: string; targetInfo: { type: string; url: string } };
  'Target.receivedMessageFromTarget': { sessionId: string; message: string };
  'Target.detachedFromTarget': { sessionId: string };
}

export interface Session {
  send(method: string, params?: object): Promise<unknown>;
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): unknown;
}

interface Message {
  id?: number;
  method?: string;
  params?: unknown;
  result?: unknown;
}

/**
 * A session for a worker or frame, whose messages go through its parent's session. Playwright opens
 * none for a worker, and one for a frame only once the frame is running.
 */
class ChildSession implements Session {
  private readonly listeners = new Map<string, (event: never) => void>();
  private readonly replies = new Map<number, (result: unknown) => void>();
  private lastId = 0;

  constructor(
    private readonly parent: Session,
    private readonly sessionId: string,
  ) {}

  send(method: string, params: object = {}): Promise<unknown> {
    const id = ++this.lastId;
    return new Promise((resolve) => {
      this.replies.set(id, resolve);
      const message = JSON.stringify({ id, method, params });
      this.parent
        .send('Target.sendMessageToTarget', { sessionId: this.sessionId, message })
        .catch(() => resolve(undefined));
    });
  }

  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void {
    this.listeners.set(name, listener);
  }

  receive({ id = 0, method = '', params, result }: Message): void {
    this.listeners.get(method)?.(params as never);
    this.replies.get(id)?.(result);
    this.replies.delete(id);
  }

  end(): void {
    for (const reply of this.replies.values()) reply(undefined);
  }
}

/**
 * Calls `prepare` for the session, and for each frame and worker below it before that starts to
 * run.
 */
export async function forEachTarget(
  session: Session,
  prepare: (session: Session, url?: string) => Promise<unknown>,
  url?: string,
): Promise<void> {
  const children = new Map<string, ChildSession>();
  session.on('Target.receivedMessageFromTarget', ({ sessionId, message }) =>
    children.get(sessionId)?.receive(JSON.parse(message)),
  );
  session.on('Target.detachedFromTarget', ({ sessionId }) => {
    children.get(sessionId)?.end();
    children.delete(sessionId);
  });
  session.on('Target.attachedToTarget', ({ sessionId, targetInfo }) => {
    const child = new ChildSession(session, sessionId);
    children.set(sessionId, child);
    // Commands run in order, so the last need not wait for the others' replies.
    void forEachTarget(child, prepare, targetInfo.url);
    void child.send('Runtime.runIfWaitingForDebugger');
  });
  await Promise.all([
    prepare(session, url),
    session.send('Target.setAutoAttach', {
      autoAttach: true,
      waitForDebuggerOnStart: true,
      flatten: false,
    }),
  ]);
}

interface Evaluation {
  result: { value?: unknown };
  exceptionDetails?: { exception?: { description?: string } };
}

/**
 * Runs a function in the session's main frame, and gives `undefined` if that navigates meanwhile.
 * Playwright's own `evaluate` would first compile a large helper script in each new document.
 */
export async function evaluate<Result>(
  session: Session,
  work: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  const call = { expression: `(${work})()`, awaitPromise: true, returnByValue: true };
  const reply = (await session.send('Runtime.evaluate', call).catch((error: Error) => {
    if (!/execution context|navigated/i.test(error.message)) throw error;
  })) as Evaluation | undefined;
  if (reply?.exceptionDetails) throw new Error(reply.exceptionDetails.exception?.description);
  return reply?.result.value as Result | undefined;
}
