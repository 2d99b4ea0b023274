// What a run has to say about the databases in it.
import type { Finding, Problem, SiteAddress } from '../model.js';
import { maskSecrets } from '../rules/secrets.js';
import type { DumpFacts } from './dump/reader.js';

interface Read {
  findings: readonly Finding[];
  dump?: DumpFacts;
}

const WRONG_CHARACTER_SET =
  "is not in its tables' character set, so some serialized lengths are off. Do not import it. Dump again with --default-character-set=latin1 if the tables are latin1, and otherwise with utf8mb4";

export const problemsAfterRewrite = (file: string, { findings }: Read): Problem[] =>
  findings.some(({ held }) => held === 'character-set')
    ? [{ code: 'character-set', message: `${file} ${WRONG_CHARACTER_SET}` }]
    : [];

export const siteAddressesIn = (file: string, { findings, dump }: Read): SiteAddress[] =>
  (dump?.settings ?? []).map(({ table, name, value }) => {
    const finding = findings.find((one) => one.table === table && one.row === name);
    const now = finding?.rewritten
      ? (finding.replacement ?? value.replace(/^http:(\/\/[^/]*?)(?::80\b)?(?=\/|$)/, 'https:$1'))
      : value;
    return { file, table, name, value: maskSecrets(now) };
  });
