// This folder decides which requests to make, and in what order. An `Inquiry` for each distinct URL
// goes in, and is given its judgements from the cache or the network. triage.ts sorts out the
// findings that need no request, own-site.ts proves the user's own hosts, and probe.ts gathers the
// evidence for one URL and hands it to ../judge. Start at `inquire`, at the end of this file.

import { Limiter, untilAborted } from '../../../base/concurrency.js';
import { groupBy } from '../../../base/groups.js';
import { type Problem, VERDICT_OF } from '../../../base/model.js';
import { Client } from '../../net/client/client.js';
import type { Judgement } from '../judge/judgement.js';
import type { Settings } from '../settings.js';
import { VerdictCache } from './cache.js';
import { type Judgements, Prober, type Question } from './probe.js';

export interface Inquiry extends Question {
  /** True if the URL is a host's root, and stands for a finding with a placeholder on that host. */
  wholeHost: boolean;
  judgements?: Judgements;
  isCached?: boolean;
}

const keysOf = ({ href, endpoint, load, mayLoad }: Question): Record<keyof Judgements, string> => ({
  exact: `${endpoint ? 'endpoint' : 'url'} ${load ?? (mayLoad ? 'any' : 'page')} ${href}`,
  host: `host ${href}`,
});

function recall(inquiry: Inquiry, cache: VerdictCache): boolean {
  const keys = keysOf(inquiry);
  const exact = cache.get(keys.exact);
  const host = inquiry.wholeHost ? cache.get(keys.host) : undefined;
  if ((inquiry.exact && !exact) || (inquiry.wholeHost && !host)) return false;
  inquiry.judgements = { exact, host };
  inquiry.isCached = true;
  return true;
}

function remember(inquiry: Inquiry, cache: VerdictCache): void {
  const keys = keysOf(inquiry);
  const { exact, host } = inquiry.judgements ?? {};
  if (exact) cache.put(keys.exact, exact);
  if (host && inquiry.wholeHost) cache.put(keys.host, host);
}

/**
 * Cached verdicts with these reasons are checked again, by one URL for each origin. The owner may
 * have mended the host since, and may well be the user.
 */
const HOST_FAULT = /^(?:no-tls|tls-too-old|cert-.*|unreachable|redirects-to-broken-twin)$/;

const reasonOf = ({ judgements }: Inquiry): string =>
  (judgements?.exact ?? judgements?.host)?.reason ?? '';

/** The cached verdicts that rest on a fault of their host, by that host. */
function byFaultyHost(inquiries: readonly Inquiry[]): Inquiry[][] {
  const faulty = inquiries.filter((one) => HOST_FAULT.test(reasonOf(one)));
  return [...groupBy(faulty, ({ href }) => new URL(href).origin).values()];
}

/** Turns verdicts that rest on failed connections into doubts. Gives whether there were any. */
function blameNetwork(inquiries: readonly Inquiry[]): boolean {
  let blamed = false;
  const doubt = (judgement: Judgement | undefined): Judgement | undefined => {
    if (!judgement || VERDICT_OF[judgement.reason] === 'skipped') return judgement;
    blamed = true;
    return { reason: 'network-down', detail: judgement.detail };
  };
  for (const inquiry of inquiries)
    inquiry.judgements = {
      exact: doubt(inquiry.judgements?.exact),
      host: doubt(inquiry.judgements?.host),
    };
  return blamed;
}

/**
 * How long a worker stays with one host. If hosts took turns after each URL, their connections
 * would go idle and be closed.
 */
const TURN_MS = 10_000;

/**
 * Works through the inquiries host by host, with few enough under way that their bodies fit in
 * memory.
 */
function inTurns(
  inquiries: readonly Inquiry[],
  { concurrency, perHost }: Settings,
  answer: (inquiry: Inquiry) => Promise<void>,
): Promise<unknown> {
  const byHost = groupBy(inquiries.toReversed(), ({ href }) => new URL(href).hostname);
  // Twice as many probes as requests may run, since some only wait on a back-off or a resolver.
  const turns = new Limiter(2 * concurrency, perHost);
  const takeTurn = async (waiting: Inquiry[]): Promise<void> => {
    const end = performance.now() + TURN_MS;
    while (waiting.length > 0 && performance.now() < end) await answer(waiting.pop() as Inquiry);
  };
  const work = async (host: string, waiting: Inquiry[]): Promise<void> => {
    while (waiting.length > 0) await turns.run(host, () => takeTurn(waiting));
  };
  // A probe requests both sides at once, so more workers would only open more connections.
  const workersPerHost = Math.ceil(perHost / 2);
  const workers: Promise<void>[] = [];
  // Every host gets its first worker before any gets its second.
  let hosts = [...byHost].reverse();
  for (let round = 1; round <= workersPerHost && hosts.length > 0; round++) {
    for (const [host, waiting] of hosts) workers.push(work(host, waiting));
    hosts = hosts.filter(([, waiting]) => waiting.length > round);
  }
  return Promise.all(workers);
}

/** Sets `judgements` on each inquiry, and returns any problems with the cache or the network. */
export async function inquire(
  inquiries: readonly Inquiry[],
  settings: Settings,
): Promise<Problem[]> {
  settings.signal?.throwIfAborted();
  const cache = settings.cache
    ? new VerdictCache(settings.env, settings.profile + settings.authorities)
    : undefined;
  const open = inquiries.filter((inquiry) => !(cache && recall(inquiry, cache)));
  settings.onDebug?.(
    `${inquiries.length} distinct URLs, ${inquiries.length - open.length} of them in the cache`,
  );
  const faulty = byFaultyHost(inquiries);
  const client = new Client(settings);
  const prober = new Prober(client, settings);
  const networkWorks = (): boolean => client.reached || settings.networkWorks === true;
  const unsaved: Inquiry[] = [];
  const changed = new Set<Inquiry>();
  let total = open.length + faulty.length;
  let done = 0;
  let closed = false;

  const answer = async (inquiry: Inquiry): Promise<void> => {
    if (closed) return;
    const judgements = await prober.probe(inquiry);
    if (closed) return;
    const before = reasonOf(inquiry);
    // Keep the cached verdict if no host was reached, since the failure may be this machine's.
    if (inquiry.isCached && !networkWorks()) return;
    Object.assign(inquiry, { judgements, isCached: false });
    if (before && before !== reasonOf(inquiry)) changed.add(inquiry);
    unsaved.push(inquiry);
    // Until some host has been reached, a failure may be this machine's own.
    if (cache && networkWorks())
      for (const answered of unsaved.splice(0)) remember(answered, cache);
    settings.onProgress?.({ stage: 'verify', done: ++done, total });
  };
  try {
    await untilAborted(
      inTurns([...open, ...faulty.flatMap((all) => all.slice(0, 1))], settings, answer),
      settings.signal,
    );
    const stale = faulty.flatMap(([first, ...rest]) => (first && changed.has(first) ? rest : []));
    total += stale.length;
    await untilAborted(inTurns(stale, settings, answer), settings.signal);
  } finally {
    closed = true;
    client.close();
    prober.close();
    cache?.close();
  }

  const problems = cache?.problem ? [cache.problem] : [];
  // A repeat run asks only what was in doubt, and reaching none of that is no sign of an outage.
  if (!networkWorks() && blameNetwork(open) && open.length === inquiries.length) {
    const detail = open[0]?.judgements?.exact?.detail ?? '';
    const cause = detail.includes('proxy') ? ` (${detail})` : '';
    problems.push({
      code: 'network-down',
      message: `the network seems down: no host could be reached${cause}`,
    });
  }
  return problems;
}
