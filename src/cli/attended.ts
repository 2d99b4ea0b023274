// Gives a library call its progress line, its log and a way to be stopped.
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { setFlagsFromString } from 'node:v8';
import type { Progress, RunOptions } from '../base/model.js';
import { neutralize } from '../base/terminal.js';
import type { OutputFlags } from './output.js';

const STAGES: Record<Progress['stage'], string> = {
  scan: 'Reading files',
  audit: 'Auditing pages',
  verify: 'Asking hosts',
  rewrite: 'Rewriting files',
};
const REDRAW_MS = 100;
export const CLEAR_LINE = '\r\x1b[K';
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Sets V8's flags. Only the command does so: a library must not change its caller's engine. */
function tuneEngine(isLong: boolean): void {
  // On a large machine the heap may otherwise grow to four times what is alive in it.
  setFlagsFromString('--heap-growing-percent=60');
  // Node 20 optimizes so early that the compiler takes a third of a short run. Later releases do
  // not know this flag.
  if (!isLong && process.versions.v8.startsWith('11.3.'))
    setFlagsFromString('--interrupt-budget=1500000');
}

/** Ends the run as SIGINT would. A prompt reads Ctrl-C as a key, so no signal is sent. */
export function interrupt(): never {
  process.exitCode = 128 + constants.signals.SIGINT;
  throw AbortSignal.abort().reason;
}

export async function attended<Result>(
  flags: Pick<OutputFlags, 'silent' | 'debug' | 'database'>,
  work: (options: RunOptions) => Promise<Result>,
): Promise<Result> {
  tuneEngine(flags.database !== undefined);
  const controller = new AbortController();
  const stop = (signal: (typeof SIGNALS)[number]): void => {
    process.exitCode = 128 + constants.signals[signal];
    controller.abort();
  };
  // Each listener runs only once, so that a second Ctrl-C ends the process on the spot.
  for (const signal of SIGNALS) process.once(signal, stop);

  let drawn = false;
  let nextDraw = 0;
  const draw = ({ stage, done, total }: Progress): void => {
    if (performance.now() < nextDraw) return;
    drawn = true;
    nextDraw = performance.now() + REDRAW_MS;
    process.stderr.write(`${CLEAR_LINE}${STAGES[stage]} ${done}/${total}`);
  };
  const showsProgress = isatty(2) && process.env.TERM !== 'dumb' && !flags.silent && !flags.debug;
  try {
    return await work({
      signal: controller.signal,
      onProgress: showsProgress ? draw : undefined,
      onDebug: flags.debug
        ? (message) => process.stderr.write(`${neutralize(message)}\n`)
        : undefined,
    });
  } finally {
    if (drawn) process.stderr.write(CLEAR_LINE);
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
