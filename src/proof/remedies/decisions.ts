// Asks the user what to do with each URL that is still not mended, and carries out the answers.

import { UsageError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { type Finding, isMixed, isSettled, KINDS } from '../../base/model.js';
import { hostOf, secureAddress, withoutFragment } from '../../text/rules/urls.js';
import type { NewAddress } from './new-address.js';

export interface Question {
  /** The URL without its fragment. */
  url: string;
  host: string;
  /** A finding for each place where the URL stands, worst first. */
  findings: readonly Finding[];
  /** Where it has moved, if that can be followed. */
  move?: string;
  canCopy: boolean;
  /** True if the URL is dead and can be looked up, which needs the `archive` option. */
  canArchive?: boolean;
  /**
   * Why the previous answer could not be carried out. If that answer is given again, the URL is
   * left.
   */
  obstacle?: string;
  /** How many more questions there are, in all and about this host. */
  left: number;
  leftOnHost: number;
  /** How many of those in all are about mixed content. They are asked first. */
  loadsLeft?: number;
}

export interface Decision {
  /** `allow` leaves the URL and no longer counts it. `quit` keeps the answers so far. */
  action: 'upgrade' | 'move' | 'copy' | 'archive' | 'replace' | 'leave' | 'allow' | 'quit';
  /** For `replace`: an https URL, or a path from the site's root. */
  address?: string;
  /**
   * Apply the action to the host's other URLs too. Any for which it fails are still asked about.
   */
  wholeHost?: boolean;
}

export type Decide = (question: Question) => Decision | Promise<Decision>;

export interface Means {
  move(finding: Finding): Promise<NewAddress>;
  copy?(finding: Finding): Promise<NewAddress>;
  archive?: { takes(finding: Finding): boolean; find(finding: Finding): Promise<NewAddress> };
}

/** Limits the attempts for one URL, since `decide` could return new unusable addresses for ever. */
const MOST_ANSWERS = 10;

const isLoad = ({ kind }: Finding): boolean => isMixed(kind);

export const isMended = ({ verdict, remedy }: Finding): boolean =>
  verdict === 'upgradable' || remedy !== undefined;

/** Notes the outcome on the finding, and gives whether it is mended. */
export function apply(
  finding: Finding,
  remedy: Finding['remedy'],
  { address, obstacle }: NewAddress,
): boolean {
  if (address === undefined) {
    finding.obstacle = obstacle;
    return false;
  }
  Object.assign(finding, { remedy, replacement: address });
  delete finding.obstacle;
  return true;
}

export function typedAddress(text: unknown): NewAddress {
  const address = typeof text === 'string' ? secureAddress(text.trim()) : undefined;
  return address === undefined
    ? { obstacle: "give an https URL, or a path from the site's root" }
    : { address };
}

/** Applies a decision to the findings of one URL. Returns the obstacle if it failed for all. */
async function carryOut(
  { action, address }: Decision,
  findings: readonly Finding[],
  means: Means,
): Promise<string | undefined> {
  const outcomeOf = async (finding: Finding): Promise<NewAddress> => {
    if (finding.placeholder)
      return { obstacle: 'part of it is filled in later, so only its scheme can change' };
    if (action === 'replace') return typedAddress(address);
    if (action === 'archive')
      return means.archive?.takes(finding)
        ? means.archive.find(finding)
        : { obstacle: 'with --archive, only dead links, pictures, fonts and media are looked up' };
    return (
      (await (action === 'move' ? means.move(finding) : means.copy?.(finding))) ?? {
        obstacle: 'no folder for copies is given',
      }
    );
  };
  switch (action) {
    case 'leave':
    case 'quit':
      return undefined;
    case 'allow':
    case 'upgrade':
      for (const finding of findings)
        Object.assign(finding, action === 'allow' ? { allowed: true } : { remedy: action });
      return undefined;
    case 'move':
    case 'copy':
    case 'archive':
    case 'replace': {
      for (const finding of findings) apply(finding, action, await outcomeOf(finding));
      return findings.some(isMended) ? undefined : findings[0]?.obstacle;
    }
    default:
      throw new UsageError(`"${action}" is no action that decide can give`);
  }
}

export async function askAbout(
  all: readonly Finding[],
  decide: Decide,
  means: Means,
): Promise<void> {
  const open = all.filter(
    (one) => !isSettled(one) && !isMended(one) && !one.held && one.reason !== 'placeholder-host',
  );
  // Literals are asked about separately, since a decision for a link may not suit a code sample
  // with the same URL.
  const classOf = (finding: Finding): string =>
    `${finding.kind === 'literal'} ${hostOf(finding.url)}`;
  const groups = groupBy(
    // What breaks the site comes before links, and each host's URLs come together.
    [open.filter(isLoad), open.filter((one) => !isLoad(one))].flatMap((part) =>
      [
        ...groupBy(
          part.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)),
          classOf,
        ).values(),
      ].flat(),
    ),
    (finding) => `${classOf(finding)} ${withoutFragment(finding.url)}`,
  );
  const unasked = groupBy(groups.values(), ([first]) => classOf(first as Finding));

  const standing = new Map<string, Decision>();
  let left = groups.size;
  let loadsLeft = [...groups.values()].filter(([first]) => isLoad(first as Finding)).length;
  for (const findings of groups.values()) {
    const first = findings[0] as Finding;
    const onHost = unasked.get(classOf(first)) ?? [];
    onHost.shift();
    const leftOnHost = onHost.length;
    left--;
    if (isLoad(first)) loadsLeft--;
    const earlier = standing.get(classOf(first));
    let obstacle = earlier ? await carryOut(earlier, findings, means) : first.obstacle;
    if (earlier && !obstacle) continue;
    const move = first.suggestion ? (await means.move(first)).address : undefined;
    const canCopy =
      Boolean(means.copy) && findings.some(({ loads, placeholder }) => loads && !placeholder);
    const failed = new Set<string>();
    for (let answers = 0; answers < MOST_ANSWERS; answers++) {
      const decision = await decide({
        url: withoutFragment(first.url),
        host: hostOf(first.url) ?? '',
        findings,
        move,
        canCopy,
        canArchive: findings.some((finding) => means.archive?.takes(finding)),
        obstacle,
        left,
        leftOnHost,
        loadsLeft,
      });
      if (typeof decision?.action !== 'string')
        throw new UsageError(
          "decide must give an object with an action, such as { action: 'leave' }",
        );
      if (decision.action === 'quit') return;
      if (decision.wholeHost && decision.action !== 'replace')
        standing.set(classOf(first), decision);
      obstacle = await carryOut(decision, findings, means);
      const answer =
        decision.action === 'replace' ? `replace ${decision.address}` : decision.action;
      if (!obstacle || failed.has(answer)) break;
      failed.add(answer);
    }
  }
}
