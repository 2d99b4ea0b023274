// Downloads a resource that has no twin, and decides whether a copy can replace it.

import { resolve } from 'node:path';
import { Limiter } from '../../base/concurrency.js';
import { UsageError } from '../../base/errors.js';
import type { Load } from '../../base/model.js';
import type { Edit, Occurrence } from '../../text/extract/core/occurrence.js';
import { TooDeepError } from '../../text/extract/core/passage.js';
import { extract } from '../../text/extract/extract.js';
import { readCss } from '../../text/extract/styles/css.js';
import { applyEdits } from '../../text/rewrite/edits.js';
import { loadOf } from '../../text/rules/loads.js';
import { carriesSecret, maskSecrets } from '../../text/rules/secrets.js';
import { plainSpelling, secureAddress, twinOf, withoutFragment } from '../../text/rules/urls.js';
import { isResolved } from '../../text/rules/uses.js';
import type { Observation } from '../net/answers/observation.js';
import { isGone } from '../net/answers/statuses.js';
import { textOf } from '../net/answers/text.js';
import type { Served } from '../verify/judge/compare.js';
import { answerOf, statusOf, troubleOf } from '../verify/judge/sides.js';
import { extensionOf } from './content-types.js';
import { CopyFolder } from './copy-folder.js';
import { neighbourOf } from './neighbours.js';
import type { Look, NewAddress } from './new-address.js';
import { Placeholders } from './placeholders.js';
import type { Stranger } from './strangers.js';
import { isWhole } from './wholeness.js';

export interface CopyOptions {
  /** A folder for copies of images, fonts, media and style sheets that are only on http. */
  copyTo?: string;
  /** Where the site serves that folder: a path from its root, or an https URL. */
  copyUrl?: string;
  /** Copy scripts and SVG too. They come over plain http, and then run with the site's rights. */
  copyScripts?: boolean;
}

export interface CopySettings {
  folder: CopyFolder;
  prefix: string;
  takesScripts: boolean;
}

const MOST_MEBIBYTES_EACH = 32;
/** The options for reading a body that may become a copy. */
export const DOWNLOAD = { limit: MOST_MEBIBYTES_EACH << 20, isStrict: true };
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
    throw new UsageError(
      'copies need both --copy-to FOLDER and --copy-url, the address of that folder',
    );
  // A relative URL is refused, since it would resolve differently on each page.
  const prefix = /[?#]/.test(copyUrl) ? undefined : secureAddress(copyUrl.replace(/\/?$/, '/'));
  if (!prefix)
    throw new UsageError(
      `--copy-url must be a path from the site's root or an https URL, such as /copies/, not "${copyUrl}"`,
    );
  return { folder: new CopyFolder(resolve(cwd, copyTo)), prefix, takesScripts: copyScripts };
}

/** Here `address` is only the file's name. `isGone` says that the original no longer exists. */
type Copied = NewAddress & { isGone?: boolean };

const NEEDS_FLAG = {
  obstacle: 'it could run code, and came over plain http; --copy-scripts allows that',
};

const IS_PRIVATE = { obstacle: 'it comes from a private address, and a copy would publish it' };

function obstacleIn(answer: Served, load: Load, extension: string): string | undefined {
  const { headers } = answer;
  if (!isWhole(answer, extension)) return 'nothing shows that the download is whole';
  if (load === 'image' && (/\bno-store\b/i.test(headers['cache-control'] ?? '') || headers.refresh))
    return 'it is a live picture, such as a webcam or a counter';
  const neighbour = load === 'script' ? neighbourOf(textOf(answer)) : undefined;
  return neighbour && `it needs ${maskSecrets(neighbour)}, which a copy would not find`;
}

export class Copier {
  private readonly copies = new Map<string, Promise<Copied>>();
  private readonly downloads = new Limiter(DOWNLOADS_AT_ONCE, DOWNLOADS_AT_ONCE);
  private asked = 0;
  private bytes = 0;

  constructor(
    private readonly settings: CopySettings,
    private readonly look: Look,
    private readonly stranger: Stranger,
    private readonly placeholders = new Placeholders(stranger.look),
  ) {}

  /** Once this resolves, the folder has been given the copy and all that it refers to. */
  async copy(href: string, load: Load): Promise<NewAddress> {
    return this.withPrefix(await this.copyOnce(withoutFragment(href), load, 0));
  }

  /** Stores a file that has already been downloaded, such as an archive's capture. */
  async keep(answer: Served, load: Load): Promise<NewAddress> {
    return this.withPrefix(await this.store(answer.url, answer, load, 0));
  }

  private withPrefix({ address, obstacle }: Copied): NewAddress {
    return address === undefined ? { obstacle } : { address: this.settings.prefix + address };
  }

  private copyOnce(href: string, load: Load, depth: number): Promise<Copied> {
    // The key includes the depth, so that a style sheet that imports itself does not await itself.
    const key = `${load} ${load === 'style' ? depth : 0} ${href}`;
    if (!this.copies.has(key)) this.copies.set(key, this.fetchAndStore(href, load, depth));
    return this.copies.get(key) as Promise<Copied>;
  }

  private async fetchAndStore(href: string, load: Load, depth: number): Promise<Copied> {
    if (load === 'script' && !this.settings.takesScripts) return NEEDS_FLAG;
    if (carriesSecret(href)) return { obstacle: 'its address carries a password or a token' };
    if (depth > MOST_IMPORT_DEPTH) return { obstacle: 'its imports go too deep' };
    const side = await this.downloads.run('', () => this.download(new URL(href), load));
    if ('obstacle' in side) return side;
    const answer = answerOf(side);
    if (answer?.status !== 200)
      return {
        obstacle: `it could not be downloaded (${troubleOf(side)?.detail ?? answer?.status})`,
        isGone: isGone(statusOf(side)),
      };
    const isPlaceholder =
      extensionOf(answer, load) !== undefined && (await this.placeholders.has(href, answer, load));
    if (isPlaceholder) return { obstacle: 'its host gives the same for any address', isGone: true };
    if (isPlaceholder === undefined)
      return { obstacle: 'its host did not say what a made-up address gives; run again' };
    return this.store(href, answer, load, depth);
  }

  /** A copy is public, so only what an anonymous visitor can fetch is downloaded. */
  private async download(url: URL, load: Load): Promise<Observation | { obstacle: string }> {
    if (++this.asked > MOST_FILES || this.bytes > MOST_MEBIBYTES << 20)
      return {
        obstacle: `one run copies at most ${MOST_FILES} files or ${MOST_MEBIBYTES} MiB; run again`,
      };
    const { stranger } = this;
    if (await stranger.cannotReach(url)) return IS_PRIVATE;
    const options = { ...DOWNLOAD, followAll: true, load };
    const side = await stranger.look(url, options);
    const hops = side.chain.map((href) => new URL(href));
    for (const hop of hops.slice(1)) if (await stranger.cannotReach(hop)) return IS_PRIVATE;
    if (!hops.some(stranger.lacksHeaders)) return side;

    // Without the user's headers, the host may send a "members only" picture or a 404 in place of
    // the real file. So the file is fetched with them too, and the two must match.
    const theirs = answerOf(side);
    const ours = answerOf(await this.look(url, options));
    const isAlike =
      theirs?.status === ours?.status && (ours?.status !== 200 || theirs?.body.equals(ours.body));
    return isAlike
      ? side
      : { obstacle: 'only a request with your --header gets it, and a copy would publish it' };
  }

  private async store(href: string, answer: Served, load: Load, depth: number): Promise<Copied> {
    if (answer.truncated)
      return { obstacle: `it is over ${MOST_MEBIBYTES_EACH} MiB, or has no end` };
    const extension = extensionOf(answer, load);
    if (!extension) return { obstacle: `what it serves is no ${load}` };
    if (extension === 'svg' && !this.settings.takesScripts) return NEEDS_FLAG;
    const obstacle = obstacleIn(answer, load, extension);
    if (obstacle) return { obstacle };

    const body = load === 'style' ? await this.withCopiedReferences(answer, depth) : answer.body;
    if (!Buffer.isBuffer(body)) return body;
    this.bytes += body.length;
    return { address: this.settings.folder.add(href, body, extension) };
  }

  private async withCopiedReferences(sheet: Served, depth: number): Promise<Buffer | Copied> {
    const text = textOf(sheet).replace(/^@charset\s+"[^"]*";/, '');
    const base = { url: sheet.url.replace(/^https:/, 'http:') } as Occurrence;
    let occurrences: Occurrence[];
    try {
      occurrences = extract(text, (passage) => readCss(passage.with({ base })));
    } catch (error) {
      if (error instanceof TooDeepError) return { obstacle: error.message };
      throw error;
    }
    const edits: Edit[] = [];
    for (const { url, use, slot, kind, start, end, addressEnd = end } of occurrences) {
      if (addressEnd === start || !isResolved(use) || kind === 'identifier') continue;
      const load = loadOf({ use, slot });
      // No browser of today loads an SVG font or a behaviour.
      const copied =
        load && !(load === 'font' && /\.svg(?:[?#]|$)/.test(url))
          ? await this.copyOnce(withoutFragment(url), load, depth + 1)
          : undefined;
      if (copied?.obstacle && !copied.isGone)
        return { obstacle: `it needs ${maskSecrets(url)}, and ${copied.obstacle}` };
      // A reference that is not copied gets its twin's address, so that it is not mixed content.
      edits.push({
        start,
        end: addressEnd,
        text: copied?.address ?? plainSpelling(twinOf(new URL(withoutFragment(url))).href),
      });
    }
    const edited = applyEdits(text, edits);
    return Buffer.from(/[^\0-\x7f]/.test(edited) ? `@charset "utf-8";${edited}` : edited);
  }
}
