// Words the planner's next step as a command that the user can copy.

import { existsSync, realpathSync } from 'node:fs';
import type { OpenedDatabase, Report } from '../base/model.js';
import { readStart } from '../base/storage/read-start.js';
import { quoted } from '../base/terminal.js';
import { type Asked, type Step, stepAfter } from '../jobs/plan/planner.js';
import { commandToApply, withoutPassword } from '../sources/database/commands.js';
import { maskSecrets } from '../text/rules/secrets.js';

/** These flags say how one run is shown or judged, so the suggested command leaves them out. */
const ONE_RUN_OPTION = /^(?:--format|--output|-o|--fail-on|--baseline)(=|$)/;
const ONE_RUN_SWITCH = /^--(?:dry-run|diff|verbose|all|silent|debug|update-baseline|interactive)$/;
const MOST_FILES = 8;

/**
 * Replaces a long list of files with `.`. A git hook or a shell's glob may have named hundreds, and
 * a dry run can safely look at the whole folder.
 */
function abridged(words: string[]): string[] {
  const isFile = (index: number): boolean =>
    !words[index - 1]?.startsWith('-') && existsSync(words[index] ?? '');
  const files = [...words.keys()].filter(isFile);
  if (files.length <= MOST_FILES) return words;
  return words.flatMap((word, index) => (index === files[0] ? '.' : isFile(index) ? [] : word));
}

function wordsToKeep(args: readonly string[]): string[] {
  return args.flatMap((word, index) => {
    const previous = args[index - 1] ?? '';
    if (
      (index === 0 && /^(?:fix|scan)$/.test(word) && args[1] !== 'migrate') ||
      ONE_RUN_SWITCH.test(word) ||
      ONE_RUN_OPTION.test(word) ||
      ONE_RUN_OPTION.exec(previous)?.[1] === ''
    )
      return [];
    // A report gets passed around, and an address or a header may hold a password.
    if (previous === '--database' || word.startsWith('--database=')) return withoutPassword(word);
    return previous === '--header' || word.startsWith('--header=')
      ? word.replace(/(=[^=:]*:).*/s, '$1 …')
      : maskSecrets(word);
  });
}

/**
 * How the user can run this program again. npx and pre-commit put it on the PATH only while they
 * run it, so then the full path of the script is given.
 */
export function programName(): string {
  const [, program = ''] = process.argv;
  const isTemporary =
    /[\\/]_npx[\\/]/.test(program) || (process.env.PRE_COMMIT && /[\\/]node_env-/.test(program));
  if (isTemporary) return `node ${quoted(realpathSync(program))}`;
  const isLocal = /[\\/]node_modules[\\/]\.bin[\\/]/.test(program);
  return isLocal ? 'npx try-https' : 'try-https';
}

export interface NextFlags extends Asked {
  database?: string;
  undoFile?: string;
}

/** The command that runs a file of SQL that we have written. */
export const commandForSql = (path: string, opened?: OpenedDatabase): string =>
  commandToApply(readStart(path, 512), quoted(path), opened);

/** `args` are the words of the present command. */
export function commandFor(step: Step, flags: NextFlags, args: readonly string[]): string {
  if (step.run === 'patch') return commandForSql(flags.sqlPatch ?? '');
  if (step.run === 'other') return [programName(), ...step.words.map(quoted)].join(' ');
  const lacksUndo =
    flags.database !== undefined && flags.undoFile === undefined && args[0] !== 'migrate';
  const kept = [...wordsToKeep(args), ...(lacksUndo ? ['--undo-file', '../undo.sql'] : [])].filter(
    (word) => word !== step.drop,
  );
  const words = [...(step.isAbridged ? abridged(kept) : kept), ...step.add];
  return [programName(), ...words.map(quoted)].join(' ');
}

export function nextCommand(
  report: Report,
  flags: NextFlags,
  args: readonly string[],
): string | undefined {
  const step = stepAfter(report, {
    ...flags,
    offline: args.includes('--offline'),
    isFilter: args.includes('-'),
  });
  return step && commandFor(step, flags, args);
}
