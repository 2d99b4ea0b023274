// Downloads what has no twin, and stores it under a name made from its content.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Limiter } from '../concurrency.js';
import { UsageError } from '../errors.js';
import { type Edit, type Site, TooDeepError } from '../extract/core/passage.js';
import { extract } from '../extract/sites.js';
import { readCss } from '../extract/styles/css.js';
import { save } from '../files/save.js';
import type { Load } from '../model.js';
import { isGone } from '../net/statuses.js';
import { textOf } from '../net/text.js';
import { applyEdits } from '../rewrite/plan.js';
import { loadOf } from '../rules/loads.js';
import { LIST_OF_COPIES } from '../rules/project-names.js';
import { carriesSecret, maskSecrets } from '../rules/secrets.js';
import { plainSpelling, secureAddress, twinOf, withoutFragment } from '../rules/urls.js';
import { isResolved } from '../rules/uses.js';
import type { Served } from '../verify/judge/compare.js';
import { answerOf, troubleOf } from '../verify/judge/reasons.js';
import { extensionOf } from './content-types.js';
import { type CopyRecord, formatManifest, readManifest } from './manifest.js';
import type { Look, Outcome } from './outcome.js';

export interface CopyOptions {
  /** A folder for copies of images, fonts, media and style sheets that are only on http. */
  copyTo?: string;
  /** Where the site serves that folder: a path from its root, or an https URL. */
  copyUrl?: string;
  /** Copy scripts and SVG too. They come over plain http, and then run with the site's rights. */
  copyScripts?: boolean;
}

export interface CopySettings {
  folder: string;
  prefix: string;
  takesScripts: boolean;
  records: CopyRecord[];
}

const MOST_MEBIBYTES_EACH = 32;
const MOST_MEBIBYTES = 1024;
const MOST_FILES = 5000;
const MOST_IMPORT_DEPTH = 4;
const DOWNLOADS_AT_ONCE = 4;

export function settleCopies(
  { copyTo, copyUrl, copyScripts = false }: CopyOptions,
  cwd: string,
): CopySettings | undefined {
  if (copyTo === undefined && copyUrl === undefined && !copyScripts) return undefined;
  if (!copyTo || !copyUrl)
    throw new UsageError('copies need both --copy-to FOLDER and --copy-url, the address of that folder');
  // A relative one would lead elsewhere from each page.
  const prefix = /[?#]/.test(copyUrl) ? undefined : secureAddress(copyUrl.replace(/\/?$/, '/'));
  if (!prefix)
    throw new UsageError(
      `--copy-url must be a path from the site's root or an https URL, such as /copies/, not "${copyUrl}"`,
    );
  const folder = resolve(cwd, copyTo);
  return { folder, prefix, takesScripts: copyScripts, records: readManifest(join(folder, LIST_OF_COPIES)) };
}

/** `address` is only the file's name. */
type Copied = Outcome & { isGone?: boolean };

export class Copier {
  /** How many files were not there yet. */
  added = 0;
  private readonly stored = new Map<string, Promise<void>>();
  private readonly copies = new Map<string, Promise<Copied>>();
  private readonly downloads = new Limiter(DOWNLOADS_AT_ONCE, DOWNLOADS_AT_ONCE);
  private asked = 0;
  private bytes = 0;

  constructor(
    private readonly settings: CopySettings,
    private readonly look: Look,
    private readonly dryRun: boolean,
  ) {}

  /** Once this resolves, the copy and all that it refers to are whole on disk. */
  async copy(href: string, load: Load): Promise<Outcome> {
    const { address, obstacle } = await this.copyOnce(withoutFragment(href), load, 0);
    return address === undefined ? { obstacle } : { address: this.settings.prefix + address };
  }

  async writeManifest(): Promise<void> {
    const { folder, records } = this.settings;
    if (this.stored.size > 0 && !this.dryRun) await save(join(folder, LIST_OF_COPIES), [formatManifest(records)]);
  }

  private copyOnce(href: string, load: Load, depth: number): Promise<Copied> {
    // With its depth, a sheet that imports itself does not wait for itself.
    const key = `${load} ${load === 'style' ? depth : 0} ${href}`;
    if (!this.copies.has(key)) this.copies.set(key, this.fetchAndStore(href, load, depth));
    return this.copies.get(key) as Promise<Copied>;
  }

  private async fetchAndStore(href: string, load: Load, depth: number): Promise<Copied> {
    const needsFlag = { obstacle: 'it could run code, and came over plain http; --copy-scripts allows that' };
    if (load === 'script' && !this.settings.takesScripts) return needsFlag;
    if (carriesSecret(href)) return { obstacle: 'its address carries a token' };
    if (depth > MOST_IMPORT_DEPTH) return { obstacle: 'its imports go too deep' };
    const side = await this.downloads.run('', async () =>
      ++this.asked > MOST_FILES || this.bytes > MOST_MEBIBYTES << 20
        ? undefined
        : this.look(new URL(href), { followAll: true, limit: MOST_MEBIBYTES_EACH << 20 }),
    );
    if (!side) return { obstacle: `one run copies at most ${MOST_FILES} files or ${MOST_MEBIBYTES} MiB; run again` };
    const answer = answerOf(side);
    if (answer?.status !== 200)
      return {
        obstacle: `it could not be downloaded (${troubleOf(side)?.detail ?? answer?.status})`,
        isGone: isGone(answer?.status ?? 0),
      };
    if (answer.truncated) return { obstacle: `it is over ${MOST_MEBIBYTES_EACH} MiB, or has no end` };
    const extension = extensionOf(answer, load);
    if (!extension) return { obstacle: `what it serves is no ${load}` };
    if (extension === 'svg' && !this.settings.takesScripts) return needsFlag;

    const body = load === 'style' ? await this.withCopiedReferences(answer, depth) : answer.body;
    return Buffer.isBuffer(body) ? this.store(href, body, extension) : body;
  }

  private async withCopiedReferences(sheet: Served, depth: number): Promise<Buffer | Copied> {
    const text = textOf(sheet).replace(/^@charset\s+"[^"]*";/, '');
    const base = { url: sheet.url.replace(/^https:/, 'http:') } as Site;
    let sites: Site[];
    try {
      sites = extract(text, (passage) => readCss(passage.with({ base })));
    } catch (error) {
      if (error instanceof TooDeepError) return { obstacle: error.message };
      throw error;
    }
    const edits: Edit[] = [];
    for (const { url, use, kind, context, start, end, addressEnd = end } of sites) {
      if (addressEnd === start || !isResolved(use) || kind === 'identifier') continue;
      const load = loadOf(use, context);
      // No browser of today loads an SVG font or a behaviour.
      const copied =
        load && !(load === 'font' && /\.svg(?:[?#]|$)/.test(url))
          ? await this.copyOnce(withoutFragment(url), load, depth + 1)
          : undefined;
      if (copied?.obstacle && !copied.isGone)
        return { obstacle: `it needs ${maskSecrets(url)}, and ${copied.obstacle}` };
      // What is missing stays missing, but is no mixed content.
      edits.push({
        start,
        end: addressEnd,
        text: copied?.address ?? plainSpelling(twinOf(new URL(withoutFragment(url))).href),
      });
    }
    const edited = applyEdits(text, edits);
    return Buffer.from(/[^\0-\x7f]/.test(edited) ? `@charset "utf-8";${edited}` : edited);
  }

  private async store(source: string, body: Buffer, extension: string): Promise<Copied> {
    const { folder, records } = this.settings;
    const sha256 = createHash('sha256').update(body).digest('hex');
    const file = `${sha256.slice(0, 20)}.${extension}`;
    const path = join(folder, file);
    if (!this.stored.has(file)) {
      this.bytes += body.length;
      const isThere = existsSync(path) && readFileSync(path).equals(body);
      if (!isThere) this.added++;
      this.stored.set(file, isThere || this.dryRun ? Promise.resolve() : save(path, [body]));
    }
    await this.stored.get(file);
    if (!records.some((record) => record.source === source && record.file === file))
      records.push({ source, file, date: new Date().toISOString(), sha256 });
    return { address: file };
  }
}
