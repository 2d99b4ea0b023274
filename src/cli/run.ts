// Gives a library call its progress line, its log and a way to be stopped.
import { constants } from 'node:os';
import type { Progress, RunOptions } from '../model.js';
import { neutralize } from '../report/terminal.js';
import type { OutputFlags } from './output.js';

const STAGES: Record<Progress['stage'], string> = {
  scan: 'Reading files',
  verify: 'Asking hosts',
  rewrite: 'Rewriting files',
};
const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export async function attended<Result>(
  flags: Pick<OutputFlags, 'silent' | 'debug'>,
  work: (options: RunOptions) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  const controller = new AbortController();
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    process.exitCode = 128 + constants.signals[signal];
    controller.abort();
  };
  // `once`, so that a second Ctrl-C ends the process on the spot.
  for (const signal of SIGNALS) process.once(signal, stop);

  let [drawn, nextDraw] = [false, 0];
  const draw = ({ stage, done, total }: Progress): void => {
    if (performance.now() < nextDraw) return;
    [drawn, nextDraw] = [true, performance.now() + REDRAW_MS];
    stderr.write(`${CLEAR_LINE}${STAGES[stage]} ${done}/${total}`);
  };
  const showsProgress = stderr.isTTY && process.env.TERM !== 'dumb' && !flags.silent && !flags.debug;
  try {
    return await work({
      signal: controller.signal,
      onProgress: showsProgress ? draw : undefined,
      onDebug: flags.debug ? (message) => stderr.write(`${neutralize(message)}\n`) : undefined,
    });
  } finally {
    if (drawn) stderr.write(CLEAR_LINE);
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
