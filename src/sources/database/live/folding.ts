// One URL may stand in a million cells. For a report that only counts places, one finding then
// stands for all those that are alike, so that memory grows with the distinct URLs. A place whose
// update fails is given a finding of its own again.

import { countOf, setCount } from '../../../base/counts.js';
import { factsOf, withFacts } from '../../../base/facts.js';
import type { Finding } from '../../../base/model.js';
import type { TextScan } from '../../scan.js';

/** Until there are this many, every place has its own finding. */
const UNFOLDED = 10_000;
/** How many URLs of a table are remembered. One that is forgotten only gets a second finding. */
const MOST_REMEMBERED = 50_000;
const FIELDS = [
  'kind',
  'context',
  'held',
  'heldBy',
  'loads',
  'placeholder',
  'endpoint',
  'allowed',
  'mayLoad',
] as const;

const isAlike = (a: Finding, b: Finding): boolean =>
  factsOf(a) === factsOf(b) && FIELDS.every((field) => a[field] === b[field]);

/** Adds the findings of one table to a scan. */
export class Folder {
  private readonly byUrl = new Map<string, number[]>();

  constructor(private readonly findings: Finding[]) {}

  /** Gives the index of the finding that now stands for this one. */
  add(finding: Finding, mayFold: boolean): number {
    const { findings, byUrl } = this;
    if (!mayFold || findings.length < UNFOLDED) return findings.push(finding) - 1;
    const known = byUrl.get(finding.url) ?? [];
    const index = known.find((one) => isAlike(findings[one] as Finding, finding));
    if (index !== undefined) {
      setCount(findings[index] as Finding, countOf(findings[index] as Finding) + 1);
      return index;
    }
    if (byUrl.size >= MOST_REMEMBERED) byUrl.clear();
    byUrl.set(finding.url, [...known, findings.length]);
    return findings.push(finding) - 1;
  }
}

/** A scan whose places may have been taken out of a folded finding, keyed by the place's number. */
export type Folded = TextScan & { unfolded: Map<number, Finding> };

const copyOf = (finding: Finding): Finding => withFacts({ ...finding }, factsOf(finding));

/** Lets a writer mark each place by itself, and adds the outcomes up. */
export class Outcomes {
  /** How many places of each folded finding have been changed, and one of those. */
  private readonly changed = new Map<Finding, { count: number; example: Finding }>();
  private readonly lent = new Map<Finding, { folded: Finding; place: number }>();

  constructor(private readonly scan: Folded) {}

  /** The finding that stands for a place. Do not mark it, since it may stand for others too. */
  peek(index: number, place: number): Finding {
    return this.scan.unfolded.get(place) ?? (this.scan.findings[index] as Finding);
  }

  /** A finding for this place alone. Hand it to `settle` once it is marked. */
  lend(index: number, place: number): Finding {
    const folded = this.peek(index, place);
    if (countOf(folded) === 1) return folded;
    const copy = copyOf(folded);
    this.lent.set(copy, { folded, place });
    return copy;
  }

  /** `row` labels the place in the report, if it is held. */
  settle(finding: Finding, row: () => string): void {
    const loan = this.lent.get(finding);
    if (!loan) return;
    this.lent.delete(finding);
    const { folded, place } = loan;
    if (finding.rewritten || finding.wouldRewrite) {
      const count = (this.changed.get(folded)?.count ?? 0) + 1;
      this.changed.set(folded, { count, example: finding });
    } else if (finding.held !== folded.held) {
      finding.row = row();
      if (countOf(folded) === 1) return void Object.assign(folded, finding);
      setCount(folded, countOf(folded) - 1);
      this.scan.unfolded.set(place, finding);
      this.scan.findings.push(finding);
    }
  }

  /** Marks the folded findings. If a run was cut short, the places that it did not reach are split off. */
  finish(): void {
    for (const [folded, { count, example }] of this.changed) {
      if (count < countOf(folded)) {
        const rest = copyOf(folded);
        setCount(rest, countOf(folded) - count);
        setCount(folded, count);
        this.scan.findings.push(rest);
      }
      Object.assign(folded, example);
    }
  }
}
