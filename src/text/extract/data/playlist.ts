// HLS and M3U playlists (RFC 8216 §4.1): a line is an address, or a tag whose `URI` attribute is
// one.
import { rangesOf } from '../core/occurrence.js';
import type { Passage } from '../core/passage.js';
import { readSample } from '../core/prose.js';
import { recordUrl } from '../core/record.js';

export function readPlaylist(passage: Passage): void {
  // A script fetches the segments of an HLS stream, so browsers block them. A plain M3U list is
  // opened in a separate player.
  const use = passage.text.includes('#EXT-X-') ? 'active' : 'hyperlink';
  const addresses = rangesOf(passage.text, /^(?!#)\S.*|(?<=[:,](?:[\w-]{1,20}-)?URI=")[^"\r\n]+/gm);
  for (const { start, end } of addresses)
    if (passage.hasHit(start, end)) recordUrl(passage, start, end, use, 'playlist');
  readSample(passage.mask(addresses, ' '), 'tag');
}
