// Recognises the software of a site. Each application's signs are in its file in `applications/`,
// and the servers in front of them are in `fronts.ts`. Signs are gathered from every response and
// weighed at the end, since the setting of a wrongly guessed program is worse than none.

import type { LiveSite, Place } from '../../applications/application.js';
import { allOf } from '../../applications/list.js';
import type { Sign, SiteFacts } from './facts.js';
import { FRONTS, type Front } from './fronts.js';

export type Named<Row> = Row & { name: string };

/** What a response holds in each of the places where a program may show itself. */
export type Clues = Partial<Record<Place, readonly string[]>>;

const WEIGHTS = { proves: 3, suggests: 2, hints: 1 } as const;

const LIVE = allOf(({ name, live }): Named<LiveSite> | undefined => live && { ...live, name });
const PATTERNS = LIVE.flatMap((application) =>
  (['proves', 'suggests', 'hints'] as const).flatMap((strength) =>
    Object.entries(application[strength] ?? {}).map(([place, pattern]) => ({
      place: place as Place,
      pattern,
      sign: [application.name, place, WEIGHTS[strength]] satisfies Sign,
    })),
  ),
);

export const signsAmong = (clues: Clues): Sign[] =>
  PATTERNS.filter(({ place, pattern }) => clues[place]?.some((clue) => pattern.test(clue))).map(
    ({ sign }) => sign,
  );

/**
 * A proxy may add its `Server` to the application's. Our client joins the two with a comma, and
 * Chromium with a line feed.
 */
const linesOf = (name: string, value = ''): string[] =>
  value
    .split(name === 'server' || name === 'x-powered-by' ? /[,\n]/ : '\n')
    .map((one) => `${name}: ${one.trim()}`.toLowerCase());

export function factsOfHeaders(headers: Readonly<Record<string, string | undefined>>): SiteFacts {
  const { 'set-cookie': cookies, ...others } = headers;
  const lines = Object.entries(others).flatMap(([name, value]) => linesOf(name, value));
  return {
    software: Object.entries(FRONTS).flatMap(([name, { header }]) =>
      lines.some((line) => header.test(line)) ? name : [],
    ),
    namesServer: Boolean(headers.server),
    signs: signsAmong({ header: lines, cookie: cookies?.split('\n') }),
  };
}

/** Each place counts once, by its strongest sign, so that one cookie cannot confirm itself. */
function weightOf(application: string, signs: readonly Sign[]): number {
  const byPlace = new Map<string, number>();
  for (const [name, place, weight] of signs)
    if (name === application) byPlace.set(place, Math.max(weight, byPlace.get(place) ?? 0));
  return [...byPlace.values()].reduce((sum, weight) => sum + weight, 0);
}

/**
 * Finds the application with the most weight, among those with at least `least`. Ghost shows the
 * signs of Express too, so a program sets aside those that it is built on. A tie names nothing.
 */
function heaviest(signs: readonly Sign[], least: number): Named<LiveSite> | undefined {
  const shown = LIVE.filter(({ name }) => weightOf(name, signs) >= least);
  const [first, second] = shown
    .filter(({ name }) => !shown.some(({ builtOn }) => builtOn?.includes(name)))
    .map((application) => ({ application, weight: weightOf(application.name, signs) }))
    .sort((a, b) => b.weight - a.weight);
  return first?.weight === second?.weight ? undefined : first?.application;
}

/** Facts that earlier releases stored name the applications outright, and the first one wins. */
export const applicationIn = ({
  signs = [],
  software = [],
}: SiteFacts): Named<LiveSite> | undefined =>
  heaviest(signs, WEIGHTS.proves) ?? LIVE.find(({ name }) => software.includes(name));

/**
 * An application that the signs suggest but do not prove. Hints alone suggest nothing, however many
 * there are.
 */
export const possibleIn = ({ signs = [] }: SiteFacts): Named<LiveSite> | undefined =>
  heaviest(
    signs.filter(([, , weight]) => weight >= WEIGHTS.suggests),
    WEIGHTS.suggests,
  );

/** The one that is nearest to the visitor comes first. */
export const frontsIn = ({ software = [] }: SiteFacts): Named<Front>[] =>
  Object.entries(FRONTS).flatMap(([name, front]) =>
    software.includes(name) ? { ...front, name } : [],
  );
