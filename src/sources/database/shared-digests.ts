// A digest that also stands in another table may be what joins the two, although no foreign key
// says so. Such a digest is not renewed, and its text is held.

import type { Finding } from '../../base/model.js';
import { hold } from '../../text/depend/project-file.js';
import type { TextScan } from '../scan.js';

/** For each digest, as `digestKeyOf` gives it: one table that has it, or two if there are more. */
export type DigestTables = Map<number, string | [string, string]>;

export function noteDigests(tables: DigestTables, digests: readonly number[], table: string): void {
  for (const digest of digests) {
    const known = tables.get(digest);
    if (known === undefined) tables.set(digest, table);
    else if (typeof known === 'string' && known !== table) tables.set(digest, [known, table]);
  }
}

export function holdShared({ findings, digests }: TextScan, tables: DigestTables): void {
  for (const [index, digest, isInCell] of digests) {
    const finding = findings[index] as Finding;
    const other = [tables.get(digest) ?? []]
      .flat()
      .find((table) => isInCell || table !== finding.table);
    if (other) hold(finding, 'derived', `a digest that stands in ${other} too`);
  }
}
