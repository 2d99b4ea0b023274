// `dump/` reads SQL dumps. A dump is a file, so this module wraps the source of files and adds what
// dumps need: notes, site addresses and the SQL patch. Selected files go in, and a `Source` comes
// out.
//
// Read `pieces.ts` next. It makes two passes, `learner.ts` for the schema and `reader.ts` for the
// URLs, and both step through the SQL with `walker.ts`.
import { resolve } from 'node:path';
import { scanFiles } from '../../files/read/pool.js';
import { type Chosen, Files } from '../../files/source.js';
import type { ReadOptions, Source } from '../../source.js';
import { planPatch } from '../patch/plan.js';
import {
  aboutMaterializedViews,
  problemsAfterRewrite,
  problemsOfReading,
  siteAddressesIn,
} from '../results.js';
import { holdShared } from '../shared-digests.js';
import { DUMP } from './pieces.js';

export async function readFilesAndDumps(chosen: Chosen, options: ReadOptions): Promise<Source> {
  options.onDebug?.(`reading ${chosen.files.length} files`);
  const files = new Files(await scanFiles(chosen.files, DUMP, options), chosen, DUMP, options);
  const dumps = files.texts.filter(({ learned }) => learned);
  for (const dump of dumps) holdShared(dump, dump.learned?.digestTables ?? new Map());
  return {
    texts: files.texts,
    problems: [
      ...files.problems,
      ...dumps.flatMap((dump) => problemsOfReading(dump.file.name, dump)),
    ],
    asProject: (withWitnesses) => files.asProject(withWitnesses),
    async prepareRewrite(writing) {
      const { sqlPatch, cwd } = writing;
      const patches = sqlPatch === undefined ? undefined : planPatch(dumps, resolve(cwd, sqlPatch));
      const rewrite = await files.prepareRewrite(writing, patches);
      return async () => {
        const problems = await rewrite();
        for (const dump of dumps) {
          const isPatched = patches?.has(dump) ?? false;
          problems.push(...problemsAfterRewrite(dump.file.name, dump, isPatched));
          // An import refreshes materialized views by itself, and a patch does not.
          if (isPatched && dump.learned)
            problems.push(...aboutMaterializedViews(dump.file.name, dump.learned.schema));
        }
        return problems;
      };
    },
    describe: () => ({
      siteAddresses: dumps.flatMap((dump) => siteAddressesIn(dump.file.name, dump)),
    }),
  };
}
