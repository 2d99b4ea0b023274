// The pages that an unfinished audit has done, one to a line, so that it can go on after a kill.
import {
  closeSync,
  createReadStream,
  mkdirSync,
  openSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf } from '../../../base/errors.js';
import type { Problem } from '../../../base/model.js';
import { digest, sealed, unsealed, userCacheFolder } from '../../../base/storage/append-log.js';
import type { Visit } from '../visit.js';
import type { Entry } from './frontier.js';

const FORMAT = 'crawls-v1';
/** A journal that was not written to for a week is discarded, since the site may have changed. */
const MAX_AGE_MS = 7 * 86_400_000;

export interface Step extends Entry {
  /** The visit without its links, since `found` has those that matter. */
  visit: Visit;
  /** The pages that this page added to the crawl. */
  found: string[];
}

export class Journal {
  problem?: Problem;
  private readonly path: string;
  private descriptor?: number;

  /** `identity` holds all that decides which pages are audited, and how. */
  constructor(env: NodeJS.ProcessEnv, identity: string) {
    this.path = join(userCacheFolder(env), 'try-https', FORMAT, `${digest(identity)}.log`);
  }

  async *replay(): AsyncGenerator<Step> {
    try {
      if (Date.now() - statSync(this.path).mtimeMs > MAX_AGE_MS) return this.discard();
    } catch {
      return;
    }
    for await (const line of createInterface({ input: createReadStream(this.path) })) {
      const step = unsealed<Step>(line);
      if (step) yield step;
    }
  }

  append(step: Step): void {
    if (this.problem) return;
    try {
      if (this.descriptor === undefined)
        mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      this.descriptor ??= openSync(this.path, 'a', 0o600);
      writeSync(this.descriptor, sealed(step));
    } catch (error) {
      this.problem = {
        code: 'cache-unusable',
        message: `this audit could not have been resumed (${messageOf(error)})`,
      };
    }
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  discard(): void {
    this.close();
    try {
      rmSync(this.path, { force: true });
    } catch {
      // The journal's folder cannot be used, which `append` reports.
    }
  }
}
