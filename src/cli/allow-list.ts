// Adds to `allow` in the configuration, and leaves every other byte of its file as it is.
import { existsSync, readFileSync } from 'node:fs';
import { findNodeAtLocation, getNodeValue, type Node, parseTree } from 'jsonc-parser';
import { save } from '../base/storage/save.js';
import { editBytes } from '../sources/files/write/edit-bytes.js';
import { decode, detectEncoding } from '../text/encoding.js';
import type { Edit } from '../text/extract/core/occurrence.js';
import { placeOfSettings } from './config-file.js';

/** Writes a JSON string in ASCII alone, so that it fits a file in any encoding. */
const stringOf = (text: string): string =>
  JSON.stringify(text).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** The edit that appends members to an array or object, spaced as its last member is. */
function appending(
  text: string,
  { children = [], offset }: Node,
  members: readonly string[],
): Edit {
  const last = children.at(-1);
  if (!last) return { start: offset + 1, end: offset + 1, text: members.join(', ') };
  const before = text.slice(0, last.offset);
  const space = before.slice(before.trimEnd().length) || ' ';
  const end = last.offset + last.length;
  return { start: end, end, text: members.map((member) => `,${space}${member}`).join('') };
}

/**
 * Adds patterns to `allow`. `given` is the file that `--config` names. If there are no settings
 * anywhere, a new configuration file is made.
 */
export async function allowForGood(
  patterns: readonly string[],
  given: string | undefined,
): Promise<void> {
  const { path, keys } = placeOfSettings(given);
  const bytes = existsSync(path) ? readFileSync(path) : Buffer.from('{\n  "version": 1\n}\n');
  const encoding = detectEncoding(bytes);
  const text = decode(bytes, encoding);
  const tree = parseTree(text);
  const [settings, list] = [keys, [...keys, 'allow']].map(
    (location) => tree && findNodeAtLocation(tree, location),
  );
  const known: string[] = list ? getNodeValue(list) : [];
  const fresh = [...new Set(patterns)].filter((pattern) => !known.includes(pattern)).map(stringOf);
  if (fresh.length === 0) return;
  const edit = list
    ? appending(text, list, fresh)
    : settings && appending(text, settings, [`"allow": [${fresh.join(', ')}]`]);
  const edited = edit && editBytes(bytes, text, encoding, [edit]);
  if (!edited)
    throw new Error(`${path} cannot be edited; add ${fresh.join(', ')} to its "allow" by hand`);
  await save(path, [edited]);
}
