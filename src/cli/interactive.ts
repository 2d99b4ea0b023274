// The prompts of `--interactive`, which ask what to do with each URL that is not mended.
import { readFileSync, statSync } from 'node:fs';
import { UsageError } from '../base/errors.js';
import { type Finding, isMixed } from '../base/model.js';
import { counted, neutralize } from '../base/terminal.js';
import {
  type Decide,
  type Decision,
  type Question,
  typedAddress,
} from '../proof/remedies/decisions.js';
import { adviceFor } from '../reports/wording/advice.js';
import { outcomeOf } from '../reports/wording/outcomes.js';
import { placesOf } from '../reports/wording/to-do.js';
import { decode, detectEncoding } from '../text/encoding.js';
import { maskSecrets } from '../text/rules/secrets.js';
import { CLEAR_LINE, interrupt } from './attended.js';

const LARGEST_SHOWN_FILE = 16 << 20;

/**
 * The text around a finding's URL, with secrets masked. It is empty for a compressed or very large
 * file, and for a finding in a table, which names its row instead.
 */
function excerptOf({ file = '', line = 1, column = 1, table }: Finding): string {
  if (table || file.endsWith('.gz') || statSync(file).size > LARGEST_SHOWN_FILE) return '';
  const bytes = readFileSync(file);
  const text = decode(bytes, detectEncoding(bytes)).split(/\r\n?|\n/, line)[line - 1] ?? '';
  return maskSecrets(text.slice(Math.max(0, column - 40), column + 110).trim()).replace(
    /(?<=:\/\/)[^/\s]*@/g,
    '***@',
  );
}

function describe({ url, findings, obstacle }: Question): string {
  const first = findings[0] as Finding;
  const { cause } = adviceFor({ ...first, obstacle: undefined });
  const evidence = [
    first.suggestion && `http leads to ${first.suggestion}`,
    obstacle && `Not mended: ${obstacle}.`,
  ];
  const lines = [
    url,
    ...placesOf(findings, false),
    excerptOf(first),
    `${first.kind}, ${outcomeOf(first)}: ${cause}.`,
    ...evidence,
  ];
  return lines.flatMap((line) => (line ? neutralize(line) : [])).join('\n');
}

/**
 * Makes the `decide` callback of `fix`, which asks but writes no file. Patterns that the user wants
 * left for good are pushed to `allowed`; without that list, the choice is not offered.
 */
export async function askAtTerminal(allowed: string[] | undefined): Promise<Decide> {
  if (!process.stdin.isTTY || !process.stderr.isTTY)
    throw new UsageError(
      '--interactive needs a terminal; without one, try --follow-moves, --copy-to or --assume',
    );
  const { confirm, isCancel, log, selectKey, text } = await import('@clack/prompts');
  const output = process.stderr;
  const answered = <Answer>(answer: Answer): Exclude<Answer, symbol> =>
    isCancel(answer) ? interrupt() : (answer as Exclude<Answer, symbol>);

  /** Whether the last question was about mixed content. It is undefined before the first. */
  let wasLoad: boolean | undefined;
  /** Says how many questions there are, and after the loads, asks whether to go on. */
  const goesOn = async ({ findings, left, loadsLeft = 0 }: Question): Promise<boolean> => {
    const isLoad = isMixed((findings[0] as Finding).kind);
    const previous = wasLoad;
    wasLoad = isLoad;
    if (previous === undefined)
      log.info(
        `${counted(left + 1, 'question')}: ${loadsLeft + Number(isLoad)} about loads, which break the site, and ${left + 1 - loadsLeft - Number(isLoad)} about links and strings.`,
        { output },
      );
    if (isLoad || !previous) return true;
    const message = `That was the last load. Go on with ${counted(left + 1, 'link or string', 'links and strings')}?`;
    return answered(await confirm({ message, initialValue: false, output }));
  };

  return async (question) => {
    output.write(CLEAR_LINE);
    if (!(await goesOn(question))) return { action: 'quit' };
    const { url, host, move, canCopy, canArchive = false, left, leftOnHost, findings } = question;
    const choices: (readonly [
      key: string,
      action: Decision['action'],
      label: string,
      isOffered: boolean,
    ])[] = [
      ['u', 'upgrade', 'upgrade it all the same', true],
      ['m', 'move', `follow the move to ${neutralize(move ?? '')}`, move !== undefined],
      ['c', 'copy', 'host a copy', canCopy],
      ['a', 'archive', 'use a capture from the archive', canArchive],
      ['t', 'replace', 'type another address', !findings[0]?.placeholder],
      ['l', 'leave', 'leave it', true],
      ['g', 'allow', 'leave it for good, in the configuration', allowed !== undefined],
      ['q', 'quit', 'quit, and keep the answers so far', true],
    ];
    log.step(describe(question), { output });
    const options = choices.flatMap(([value, , label, isOffered]) =>
      isOffered ? { value, label } : [],
    );
    let action: Decision['action'] | undefined;
    // Pressing Enter selects no choice, so the question is asked again.
    while (!action) {
      const key = answered(
        await selectKey({ message: `What now? (${left} more)`, options, output }),
      );
      action = choices.find(([one]) => one === key)?.[1];
    }
    if (action === 'quit') return { action };

    if (action === 'replace') {
      const address = await text({
        message: 'New address',
        validate: (typed = '') => typedAddress(typed).obstacle,
        output,
      });
      return { action, address: answered(address) };
    }
    const message = `The same for ${counted(leftOnHost, 'other URL')} on ${neutralize(host)}?`;
    const wholeHost =
      leftOnHost > 0 && answered(await confirm({ message, initialValue: false, output }));
    if (action === 'allow') allowed?.push(wholeHost ? host : `${url}$`);
    return { action, wholeHost };
  };
}
