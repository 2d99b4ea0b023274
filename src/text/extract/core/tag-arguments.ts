// Reads the arguments of Hugo's shortcodes and Liquid's custom tags, which work like the attributes
// of an element: `{{< figure src="…" >}}`.
import { inAttribute, inElement } from '../../../base/facts.js';
import { wholeWord } from '../../../base/regexp.js';
import { showsThread } from '../../rules/elements.js';
import { isMediaFile, meaningOfName } from '../../rules/names.js';
import type { Use } from '../../rules/uses.js';
import type { Range } from './occurrence.js';
import type { Passage } from './passage.js';
import { readValue } from './value.js';

/** Captures the tag's name after `{{` or `{%`. For an include, the file's name serves as that. */
const TAG = /^(?:[<%-]?\s*include(?:_\w+)?\s+["']?(?:[\w-]+\/)*|[<%-]?\s*)([\w-]+)/;
/** These tags are template logic, so their strings are operands and not attributes. */
const STATEMENT = wholeWord(
  'if elsif elif unless case when for assign set capture with include import from extends macro call trans blocktrans url',
);
const ARGUMENT = /(?:([\w-]+)\s*[=:]\s*)?(?:"([^"]*)"|'([^']*)'|(?<=\s)(https?:\/\/[^\s"']+))/dg;
const PICTURE = /(?:^|[-_])(?:img|image|figure|photo|picture|video|audio|thumbnail)s?(?:$|[-_])/;
const FRAME = /(?:^|[-_])(?:iframe|script)(?:$|[-_])/;

function useOf(
  tag: string,
  name: string | undefined,
  value: string,
  isFirst: boolean,
): Use | undefined {
  if (showsThread(tag)) return 'identifier';
  const isSource =
    name === undefined
      ? isFirst
      : name === 'src' ||
        (/^(?:url|file|path)$/.test(name) && isMediaFile(value)) ||
        PICTURE.test(name);
  if (isSource && FRAME.test(tag)) return 'active';
  if (isSource && (PICTURE.test(tag) || (name !== undefined && isMediaFile(value))))
    return 'passive';
  if (name === undefined) return undefined;
  return meaningOfName(name) === 'address' || name === 'attrlink'
    ? 'address'
    : /^(?:caption|title|alt)$/.test(name)
      ? 'text'
      : undefined;
}

/** Reads the arguments whose use is known, and gives the passage with those blanked. */
export function readTagArguments(inner: Passage, isShortcode: boolean): Passage {
  const [lead = '', tag = ''] = TAG.exec(inner.text) ?? [];
  if (!tag || (!isShortcode && STATEMENT.test(tag))) return inner;
  const read: Range[] = [];
  let isFirst = true;
  for (const match of inner.text.slice(lead.length).matchAll(ARGUMENT)) {
    const [from = 0, to = 0] = match.indices?.slice(2).find(Boolean) ?? [];
    const start = lead.length + from;
    const end = lead.length + to;
    const name = match[1];
    if (!inner.hasHit(start, end)) continue;
    const value = inner.slice(start, end);
    const use = useOf(tag, name, value.text, isFirst);
    isFirst = false;
    if (!use) continue;
    readValue(value, use, name ? inAttribute(tag, name) : inElement(tag));
    read.push({ start, end });
  }
  return inner.mask(read, ' ');
}
