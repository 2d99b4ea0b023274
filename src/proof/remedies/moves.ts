// Where a URL has moved for good, and whether that address can be written in its place.

import type { Finding, Load } from '../../base/model.js';
import { inOrder, wordOf } from '../../base/regexp.js';
import { carriesSecret } from '../../text/rules/secrets.js';
import { FOR_SALE } from '../../text/rules/stand-ins.js';
import { plainSpelling, withoutFragment } from '../../text/rules/urls.js';
import { type Family, familyOf } from '../net/answers/families.js';
import type { Observation } from '../net/answers/observation.js';
import { standInAt } from '../net/answers/stand-ins.js';
import { isGone } from '../net/answers/statuses.js';
import { textOf } from '../net/answers/text.js';
import { isSameSite, registeredDomainOf } from '../net/routes/owners.js';
import type { Served } from '../verify/judge/compare.js';
import { judgeAgainstDecoy } from '../verify/judge/decoy.js';
import { readPage } from '../verify/judge/page.js';
import { answerOf, statusOf } from '../verify/judge/sides.js';
import { decoyBeside } from '../verify/schedule/probe.js';
import type { Look, NewAddress } from './new-address.js';
import { fateOfQuery } from './queries.js';
import type { Stranger } from './strangers.js';

const HOME = inOrder(
  {
    root: /^\//,
    language: /(?:[a-z]{2}(?:[-_][a-z]{2})?(?:\/|$))?/,
    index: /(?:(?:index|default|home)(?:\.\w+|\/)?)?$/,
  },
  'i',
);
const LOGIN = inOrder(
  {
    before: /(?:^|[./_-])/,
    word: wordOf('log-?[io]n sign[-_]?in sso saml oauth2? auth(?:orize)? consent'),
    after: /(?:$|[./_-])/,
  },
  'i',
);
const RETURNS = /[?&](?:return|redirect|continue|next|goto|service|came_?from)\w*=/i;
const SESSION = /;\s*\w*sess\w*=|[?&](?:\w*sess\w*|sid|cfid)=|\/\(S\(\w+\)\)/i;
const ERROR_PAGE = /(?:^|\/)(?:404|not-?_?found|error)(?:\.\w+|\/)?$/i;

const isHome = ({ pathname, search }: URL): boolean =>
  HOME.test(pathname) &&
  !/=/.test(search.replace(/[?&](?:utm_\w+|ref|from|source|lang|hl)=[^&]*/g, ''));
const endOf = ({ chain }: Observation): URL => new URL(chain.at(-1) ?? '');

/** Why the redirects cannot be taken as a move, as far as can be told without further requests. */
function obstacleIn(side: Observation): string | undefined {
  const from = new URL(side.chain[0] ?? '');
  const to = endOf(side);
  const answer = answerOf(side);
  if (to.protocol !== 'https:' || answer?.status !== 200)
    return 'it does not lead to a working https address';
  if (!side.statuses.slice(0, -1).every((status) => status === 301 || status === 308))
    return 'the redirect is not permanent';
  const standIn = standInAt(side);
  if (standIn) return `it leads to ${standIn.is === 'wall' ? 'a bot wall' : 'a parked domain'}`;
  if (isHome(to) && !isHome(from)) return 'it leads to a home page';
  if (ERROR_PAGE.test(to.pathname)) return 'it leads to an error page';
  if (carriesSecret(to.href) || SESSION.test(to.href))
    return 'the new address has a token or a session in it';
  // Many ordinary pages have a small login form, so a password field counts only on a short page,
  // or on one whose title or heading says that it is a login.
  const html = answer.body.toString('latin1');
  const asksPassword =
    /<input[^>]+type=["']?password/i.test(html) &&
    (/<(?:title|h1)[^>]*>[^<]*(?:log|sign) ?[io]n/i.test(html) || html.length < 4096);
  const isLogin = (url: URL): boolean =>
    LOGIN.test(url.hostname + url.pathname) || RETURNS.test(url.search);
  return (isLogin(to) || asksPassword) && !isLogin(from) ? 'it leads to a login' : undefined;
}

const SHORTEST_NAME = 4;
const lettersOf = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/**
 * Whoever buys a lapsed domain can send it anywhere, so another domain must show that it is the
 * same site.
 */
function isSameSiteRenamed(from: URL, answer: Served, decoy: Observation): boolean {
  const to = new URL(answer.url);
  const keepsPath =
    !isHome(from) && to.pathname.replace(/\/$/, '').endsWith(from.pathname.replace(/\/$/, ''));
  if (keepsPath && isGone(statusOf(decoy))) return true;
  const domain = registeredDomainOf(from.hostname);
  const name = lettersOf(domain.split('.', 1)[0] ?? '');
  // If the old name is in the query, the page may only be echoing it, which proves nothing.
  if (familyOf(answer) !== 'page' || lettersOf(to.search).includes(name)) return false;
  const html = textOf(answer);
  const { title, headings, tokens } = readPage(html, answer.url);
  const inTitle = name.length >= SHORTEST_NAME && lettersOf(title + headings).includes(name);
  const carriesName =
    inTitle ||
    html
      .toLowerCase()
      .split(/[^\w./@-]+(?:www\.)?|\.(?!\w)/)
      .includes(domain);
  return carriesName && !FOR_SALE.test(tokens.join(' ').toLowerCase().replaceAll(domain, '§'));
}

/**
 * Returns the name of a query parameter that the redirect ignores, as when every `view.php?id=…`
 * leads to `/news/`.
 */
async function droppedParameter(from: URL, to: URL, look: Look): Promise<string | undefined> {
  const { lost, decoys } = fateOfQuery(from, to);
  if (lost !== undefined) return lost;
  for (const { name, url } of decoys) {
    const decoy = await look(url, { followAll: true });
    if (decoy.statuses.length === 0 || endOf(decoy).href === to.href) return name;
  }
  return undefined;
}

type Move = NewAddress & { family?: Family };

async function findMove(
  href: string,
  load: Load | undefined,
  ask: Look,
  stranger: Stranger,
): Promise<Move> {
  const look: Look = (url, options) => ask(url, { ...options, load });
  const from = new URL(href);
  const side = await look(from, { followAll: true });
  const obstacle = obstacleIn(side);
  if (obstacle) return { obstacle };
  const to = endOf(side);
  const dropped = await droppedParameter(from, to, look);
  if (dropped !== undefined)
    return { obstacle: `it drops or changes "${dropped}" in the query, which may name the page` };
  if ((await stranger.cannotReach(to)) && !(await stranger.cannotReach(from)))
    return { obstacle: 'it leads to a private address' };

  // The new address is requested as it will be written, without any cookies from the redirects.
  const target = new URL(plainSpelling(to.href));
  const [direct, fromOld, besideNew] = await Promise.all([
    look(target),
    look(decoyBeside(from), { followAll: true }),
    look(decoyBeside(target)),
  ]);
  const answer = answerOf(direct);
  if (answer?.status !== 200 || direct.chain.length > 1)
    return { obstacle: 'the new address does not work by itself' };
  if (fromOld.statuses.length === 0)
    return { obstacle: 'the old host did not say where a made-up address leads' };
  // If a made-up address leads to the same target, the redirect is a catch-all. A home page is
  // exempt, since a site that has moved may well send every unknown path to its new home page.
  const takesAll =
    endOf(fromOld).pathname === target.pathname &&
    endOf(fromOld).host === target.host &&
    !isHome(from);
  if (takesAll || judgeAgainstDecoy(direct, besideNew).reason !== 'only-https-works')
    return { obstacle: 'any address there leads to the same' };
  if (!isSameSite(href, target.href) && !isSameSiteRenamed(from, answer, besideNew))
    return { obstacle: 'nothing shows that the other domain is the same site' };
  return { address: plainSpelling(target.href + side.fragment), family: familyOf(answer) };
}

export class Mover {
  private readonly moves = new Map<string, Promise<Move>>();

  constructor(
    private readonly look: Look,
    private readonly stranger: Stranger,
  ) {}

  async move({ url, kind, loads }: Finding, isFrame: boolean): Promise<NewAddress> {
    const href = withoutFragment(url);
    const key = `${loads} ${href}`;
    if (!this.moves.has(key)) this.moves.set(key, findMove(href, loads, this.look, this.stranger));
    const { address, obstacle, family } = await (this.moves.get(key) as Promise<Move>);
    if (address === undefined) return { obstacle };
    if (loads && family === 'page') return { obstacle: `it leads to a page, and no ${loads}` };
    // Whoever buys an expired domain can redirect it, so code and forms must stay on their site.
    const needsTrust =
      kind === 'form' || (kind === 'blocked' && loads !== 'image' && loads !== 'font' && !isFrame);
    return needsTrust && !isSameSite(url, address)
      ? { obstacle: 'it runs code or takes data, and has moved to another domain' }
      : { address };
  }
}
