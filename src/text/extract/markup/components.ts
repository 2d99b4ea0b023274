// Svelte, Astro and MDX, in which single braces hold JavaScript.

import jsTokens from 'js-tokens';
import { inAttribute } from '../../../base/facts.js';
import { roleOfAttribute, useOfRole } from '../../rules/elements.js';
import { slotOfAttribute } from '../../rules/loads.js';
import type { Target } from '../core/embedding.js';
import type { Range } from '../core/occurrence.js';
import { HOLE, type Passage } from '../core/passage.js';
import { readHtml } from './html.js';

/** The offset of the brace that closes the one at `open`, or -1. */
function findClosingBrace(text: string, open: number): number {
  // Svelte's `{/if}` would be read as a regular expression.
  if (/^\{\/[a-z]+\}/.test(text.slice(open, open + 12))) return text.indexOf('}', open);
  let depth = 0;
  let at = open;
  for (const { type, value } of jsTokens(text.slice(open), { jsx: true })) {
    if (type === 'Punctuator' && value === '{') depth++;
    if (type === 'Punctuator' && value === '}' && --depth === 0) return at;
    at += value.length;
  }
  return -1;
}

function targetBefore(text: string, open: number): Target | undefined {
  const [, name, attribute] =
    /<([\w.-]+)\s(?:[^<>]*\s)?([\w:-]+)=["']?$/.exec(text.slice(Math.max(0, open - 300), open)) ??
    [];
  if (!name || !attribute) return undefined;
  const use = useOfRole(
    roleOfAttribute({ name, attribute: () => undefined }, attribute.toLowerCase()),
  );
  return (
    use && { use, slot: slotOfAttribute(name, attribute), container: inAttribute(name, attribute) }
  );
}

/** Reads each `{expression}` outside scripts, styles and comments, and masks it. */
export function maskExpressions(passage: Passage): Passage {
  const { text } = passage;
  const marks = /\{|<(script|style)\b.*?(?:<\/\1\s*>|$)|<!--.*?(?:-->|$)/gis;
  const masks: Range[] = [];
  for (let match = marks.exec(text); match; match = marks.exec(text)) {
    if (match[0] !== '{' || text[match.index - 1] === '\\') continue;
    const close = findClosingBrace(text, match.index);
    const end = close < 0 ? text.length : close + 1;
    if (passage.hasHit(match.index, end)) {
      const code = passage
        .slice(match.index + 1, close < 0 ? end : close)
        .within(close < 0 ? 'sample' : undefined);
      code.readAs('script', { jsx: true, target: targetBefore(text, match.index) });
    }
    masks.push({ start: match.index, end });
    marks.lastIndex = end;
  }
  return passage.mask(masks, HOLE);
}

export function readSvelte(passage: Passage): void {
  readHtml(maskExpressions(passage), { component: true });
}

export function readAstro(passage: Passage): void {
  const fence = /^(\s*---)(.*?)^---/ms.exec(passage.text);
  const end = fence?.index === 0 ? fence[0].length : 0;
  if (end > 0)
    passage.slice(fence?.[1]?.length ?? 0, end - 3).readAs('script', { isOnServer: () => true });
  readSvelte(passage.slice(end));
}
