// The words for a move's stages, and for what one run of `migrate` has changed.

import { countAll } from '../../base/counts.js';
import { type MigrationReport, STAGES, type Stage } from '../../base/migration.js';
import { counted, quoted } from '../../base/terminal.js';
import { isChanged, urlsInPlaces } from './outcomes.js';

/** What holds once a site is past each stage. */
const GOALS: Record<Exclude<Stage, 'done'>, string> = {
  'needs-https': 'https serves the site',
  'needs-deploy': 'The live site has the mended sources',
  'needs-mending': 'Nothing loads over http, and nothing broke',
  'needs-redirect': 'http redirects to https',
};

export function goalsOf({
  stage,
  summary,
  database,
}: MigrationReport): { goal: string; state: 'reached' | 'next' | 'later' }[] {
  const now = STAGES.indexOf(stage);
  // Nothing can have been deployed if no sources were named, or if they are still to be mended.
  const isUnmended = (summary.files === 0 && !database) || summary.wouldRewrite > 0;
  return Object.entries(GOALS).map(([name, goal], at) => ({
    goal,
    state:
      at === now
        ? 'next'
        : at > now || (name === 'needs-deploy' && isUnmended && stage !== 'done')
          ? 'later'
          : 'reached',
  }));
}

export function aboutChanges({ findings, summary, database }: MigrationReport): string {
  if (summary.files === 0 && !database)
    return 'This run only looked, since no folder and no database was named.';
  const changed = findings.filter(isChanged);
  if (changed.length === 0) return 'This run changed nothing.';
  const files = new Set(changed.map(({ file }) => file).filter((file) => file !== database?.name));
  const inRows = countAll(changed.filter(({ file }) => file === database?.name));
  const where = [files.size > 0 && counted(files.size, 'file'), inRows > 0 && 'the database']
    .filter(Boolean)
    .join(' and ');
  return `This run ${summary.rewritten > 0 ? 'mended' : 'would mend'} ${urlsInPlaces(changed)}, in ${where}.`;
}

/** The commands that take the run back. `sqlCommand` words the one for the database. */
export function waysBack(
  { undoPatch, undoFolder }: MigrationReport,
  cwd: string,
  sqlCommand?: string,
): string[] {
  const git = undoFolder === cwd ? 'git' : `git -C ${quoted(undoFolder ?? '')}`;
  return [
    ...(undoPatch ? [`${git} apply ${quoted(undoPatch)}`] : []),
    ...(sqlCommand ? [sqlCommand] : []),
  ];
}
