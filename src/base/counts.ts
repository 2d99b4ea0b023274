// A source may fold the many places of one URL into one finding. Their number is kept here, since
// a finding that is handed to a caller always stands for one place.

const counts = new WeakMap<object, number>();

/** How many places a finding stands for. */
export const countOf = (finding: object): number => counts.get(finding) ?? 1;
export const setCount = (finding: object, count: number): unknown => counts.set(finding, count);
export const countAll = (findings: readonly object[]): number =>
  findings.reduce((sum, finding) => sum + countOf(finding), 0);
