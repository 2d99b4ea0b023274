// Keeps definite verdicts for a day. Each network profile (see `NetworkSettings.profile`) appends
// to one file a day, and old files are deleted whole. Nothing is ever rewritten, so a killed or
// concurrent run can at worst leave one line that does not parse.

import {
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../../base/errors.js';
import { type Problem, VERDICT_OF } from '../../../base/model.js';
import { digest, sealed, unsealed, userCacheFolder } from '../../../base/storage/append-log.js';
import type { Judgement } from '../judge/judgement.js';

/**
 * Raise the version when the line format changes, or when the judge's rules make old entries wrong.
 */
const FORMAT = 'verdicts-v5';
const DAY_MS = 86_400_000;

const isDefinite = ({ reason }: Judgement): boolean =>
  ['upgradable', 'http-only', 'dead'].includes(VERDICT_OF[reason]);

export class VerdictCache {
  /** Set once the cache has turned out to be unusable. The run goes on without it. */
  problem?: Problem;
  private readonly entries = new Map<string, Judgement>();
  private readonly folder: string;
  private descriptor?: number;

  constructor(
    env: NodeJS.ProcessEnv,
    private readonly profile: string,
  ) {
    this.folder = join(userCacheFolder(env), 'try-https', FORMAT);
    this.guarded(() => this.load());
  }

  get(question: string): Judgement | undefined {
    return this.entries.size > 0 ? this.entries.get(digest(question)) : undefined;
  }

  put(question: string, judgement: Judgement): void {
    if (!isDefinite(judgement)) return;
    this.guarded(() => {
      this.descriptor ??= openSync(this.fileOf(Date.now()), 'a', 0o600);
      writeSync(this.descriptor, sealed({ key: digest(question), at: Date.now(), ...judgement }));
    });
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private fileOf(time: number): string {
    return join(this.folder, `${Math.floor(time / DAY_MS)}-${digest(this.profile)}.log`);
  }

  private load(): void {
    const now = Date.now();
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    for (const name of readdirSync(this.folder)) {
      if (Number(/^(\d+)-.*\.log$/.exec(name)?.[1]) < Math.floor(now / DAY_MS) - 1)
        rmSync(join(this.folder, name), { force: true });
    }
    for (const line of [now - DAY_MS, now].flatMap((time) => this.linesOf(this.fileOf(time)))) {
      const record = unsealed<Judgement & { key: string; at: number }>(line);
      if (!record) continue;
      const { key, at, ...judgement } = record;
      if (at <= now && now - at < DAY_MS && isDefinite(judgement)) this.entries.set(key, judgement);
    }
  }

  private linesOf(file: string): string[] {
    try {
      return readFileSync(file, 'utf8').split('\n');
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return [];
      throw error;
    }
  }

  private guarded(action: () => void): void {
    try {
      if (!this.problem) action();
    } catch (error) {
      this.problem = {
        code: 'cache-unusable',
        message: `the cache cannot be used (${messageOf(error)})`,
      };
    }
  }
}
