// Finds pages that answer on https, but with something else than the site has there: a welcome
// page, a neighbour's site, or the front page at every address.

import type { Break } from '../../../base/model.js';
import type { Observation } from '../../../proof/net/answers/observation.js';
import { standInAt } from '../../../proof/net/answers/stand-ins.js';
import { isSuccess } from '../../../proof/net/answers/statuses.js';
import { textOf, titleOf } from '../../../proof/net/answers/text.js';
import { compare, type Served } from '../../../proof/verify/judge/compare.js';
import { answerOf } from '../../../proof/verify/judge/sides.js';
import { carriesSecret } from '../../../text/rules/secrets.js';
import { plainFormOf } from '../../../text/rules/urls.js';
import type { Step } from '../crawl/journal.js';
import { isWelcomePage, mayBeWelcomePage, servesPage } from './not-the-site.js';
import type { Witness } from './witness.js';

interface Page {
  url: string;
  /** The page that links to it. */
  from: string;
  /** Its address after redirects. */
  reached: string;
  title?: string;
  digest?: string;
}

/** How many of a host's pages are compared with their http forms. */
const MOST_COMPARED = 20;
/** A site may lead a few old addresses to its front page. It does not lead nearly all there. */
const LEAST_REPEATS = 3;
const LEAST_SHARE = 0.8;

const breakAt = (page: Page, cause: Break['cause'], happened: string, evidence: string): Break => ({
  url: page.url,
  context: 'page',
  page: page.from,
  pageCount: 1,
  happened,
  evidence,
  cause,
  ...(page.reached !== page.url && { leadsTo: page.reached }),
});

function pageIn(side: Observation): Served | undefined {
  const answer = answerOf(side);
  return answer && isSuccess(answer.status) && standInAt(side)?.is !== 'wall' ? answer : undefined;
}

const differ = (a: Served, b: Served): boolean => compare({ a, b }).likeness === 'different';

const named = (answer: Served): string => {
  const title = titleOf(textOf(answer));
  return title ? `"${title}"` : (answer.headers['content-type'] ?? 'a file with no type');
};

/** The pages of one https origin. The first is taken for its front page. */
class Origin {
  private readonly sample: Page[] = [];
  private readonly repeats: Page[] = [];
  private others = 0;

  constructor(private readonly front: Page) {}

  add(page: Page): void {
    const { pathname, search, hash } = new URL(page.url);
    const front = new URL(this.front.reached).pathname;
    if (this.sample.length < MOST_COMPARED && !hash) this.sample.push(page);
    if (search || hash || [front, '/'].includes(pathname.replace(/index\.\w+$/, ''))) return;
    const isFront =
      page.reached === this.front.reached ||
      (page.digest !== undefined && page.digest === this.front.digest);
    if (isFront) this.repeats.push(page);
    else this.others++;
  }

  async breaks(witness: Witness): Promise<Break[]> {
    const { front } = this;
    const plain = await witness.ask(plainFormOf(new URL(front.url)));
    const ofFront =
      (await this.welcome(plain, witness)) ?? (await this.difference(front, plain, witness));
    if (ofFront) return [ofFront];
    const repeats = await this.frontPageEverywhere(witness);
    // If http redirects, it has no pages to compare.
    if (repeats.length > 0 || !servesPage(plain, front.url)) return repeats;
    const compared = this.sample.map(async (page) =>
      this.difference(page, await witness.ask(plainFormOf(new URL(page.url))), witness),
    );
    return (await Promise.all(compared)).flatMap((one) => one ?? []);
  }

  private async welcome(plain: Observation, witness: Witness): Promise<Break | undefined> {
    const { front } = this;
    if (front.title === undefined || !mayBeWelcomePage(front.title)) return undefined;
    const secure = pageIn(await witness.ask(new URL(front.url)));
    const onHttp = pageIn(plain);
    if (!secure || !isWelcomePage(secure) || (onHttp && isWelcomePage(onHttp))) return undefined;
    const evidence = onHttp ? `http serves ${named(onHttp)}` : 'no site is set up for this name';
    return breakAt(front, 'other-site-on-https', "it is the server's welcome page", evidence);
  }

  private async difference(
    page: Page,
    plain: Observation,
    witness: Witness,
  ): Promise<Break | undefined> {
    const url = new URL(page.url);
    const a = servesPage(plain, page.url) ? pageIn(plain) : undefined;
    const b = a && pageIn(await witness.ask(url));
    if (!a || !b || !differ(a, b)) return undefined;
    // A page that shows a random article differs from itself too.
    const [againA, againB] = await Promise.all(
      [plainFormOf(url), url].map(async (side) => pageIn(await witness.ask(side))),
    );
    if (!againA || !againB || differ(a, againA) || differ(b, againB)) return undefined;
    if (compare({ a, b, againA, againB }).likeness !== 'different') return undefined;
    const cause = this.repeats.includes(page) ? 'front-page-everywhere' : 'other-site-on-https';
    return breakAt(page, cause, `https serves ${named(b)}`, `http serves ${named(a)}`);
  }

  private async frontPageEverywhere(witness: Witness): Promise<Break[]> {
    const { repeats } = this;
    const all = repeats.length + this.others;
    const [first] = repeats;
    if (!first || repeats.length < LEAST_REPEATS || repeats.length < all * LEAST_SHARE) return [];
    const url = new URL(first.url);
    const [plain, secure] = await Promise.all([witness.ask(plainFormOf(url)), witness.ask(url)]);
    const [a, b] = [plain, secure].map(pageIn);
    if (a?.url.startsWith('http:') && b && !differ(a, b)) return [];
    // A login or a question about cookies sends visitors to the front page for the time being.
    const isLasting = [301, 308].includes(secure.statuses[0] ?? 0);
    if (first.reached === this.front.reached && !isLasting) return [];
    const evidence = `${repeats.length} of the site's ${all} other addresses do`;
    return repeats.map((page) =>
      breakAt(page, 'front-page-everywhere', 'it shows the front page', evidence),
    );
  }
}

export class OtherSites {
  private readonly origins = new Map<string, Origin>();

  add({ url: asked, from, visit }: Step): void {
    if ('error' in visit && !visit.ignored) return;
    const { url: reached = asked, title, digest } = 'error' in visit ? {} : visit;
    const url = asked.startsWith('https:') ? asked : reached;
    if (!url.startsWith('https:') || carriesSecret(url)) return;
    const page = { url, from: from ?? url, reached, title, digest };
    const { origin } = new URL(url);
    const known = this.origins.get(origin);
    if (known) known.add(page);
    else this.origins.set(origin, new Origin(page));
  }

  async breaks(witness: Witness): Promise<Break[]> {
    const origins = [...this.origins.values()];
    return (await Promise.all(origins.map((origin) => origin.breaks(witness)))).flat();
  }
}
