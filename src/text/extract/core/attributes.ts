// Attribute values, for HTML, SVG and JSX alike.
import type { Container } from '../../../base/facts.js';
import type { AttributeRole } from '../../rules/elements.js';
import { isResolved, type Use } from '../../rules/uses.js';
import type { Target } from './embedding.js';
import type { Range } from './occurrence.js';
import { HOLE, type Passage } from './passage.js';
import { readProse } from './prose.js';
import { recordUrl, recordWhole } from './record.js';
import { readValue } from './value.js';

/**
 * HTML §4.8.4.3.10: a URL runs to the next space, so it may hold commas; its descriptors run to the
 * next comma.
 */
function readCandidates(value: Passage, use: Use, container: Container): void {
  const { text } = value;
  const urls = /[^\s,]\S*/g;
  for (let match = urls.exec(text); match; match = urls.exec(text)) {
    let end = urls.lastIndex;
    while (text[end - 1] === ',') end--;
    recordUrl(value, match.index, end, use, container);
    if (end < urls.lastIndex) continue;
    const comma = text.indexOf(',', end);
    urls.lastIndex = comma < 0 ? text.length : comma;
  }
}

/** HTML §4.2.5.3: where the URL stands in a value such as `0; url='/next'`. */
export function refreshTarget(content: string): Range {
  const [lead, quote] = /^\s*[\d.]*\s*[;,]?\s*(?:url\s*=\s*)?(['"]?)/i.exec(content) ?? [''];
  const close = quote ? content.indexOf(quote, lead.length) : -1;
  return { start: lead.length, end: close < 0 ? content.length : close };
}

/** Matches a value that starts with an expression of JSP, Thymeleaf, FreeMarker or Smarty. */
const EXPRESSION = /^([$#@]?\{)(.*?)\}(?![^{]*\})/s;

function readExpression(value: Passage, { start, end }: Range, { use, container }: Target): void {
  const code = value.slice(start, end);
  const isWhole = end + 1 === value.text.length;
  // Thymeleaf's `@{http://…(a=1)}` has no quotes, and has its query in parentheses.
  const bare = /^http:[^(]*/.exec(code.text)?.[0];
  if (bare) {
    const url = code.slice(0, bare.length);
    recordWhole(isWhole && bare === code.text ? url : url.openEnded(), use, container);
  } else {
    const target = { use, container, slot: value.scope.slot, isSure: true };
    code.readAs('expression', isWhole ? target : undefined);
  }
}

function readUrl(value: Passage, use: Use, container: Container): void {
  const scheme = /^\s*javascript:/i.exec(value.text);
  const [, open = '', code = ''] = EXPRESSION.exec(value.text) ?? [];
  if (scheme) value.slice(scheme[0].length).inside(container).readAs('script');
  else if (open)
    readExpression(
      value,
      { start: open.length, end: open.length + code.length },
      { use, container },
    );
  // If the value starts with a template tag, the template chooses among URLs or puts something in
  // front of one, so their use is unknown.
  else if (!recordWhole(value, use, container) && value.text.startsWith(HOLE))
    readProse(value, 'literal', container);
}

/** `value` must already have its entities decoded. */
export function readAttribute(value: Passage, role: AttributeRole, container: Container): void {
  switch (role) {
    case 'srcset':
      readCandidates(value, 'active', container);
      break;
    case 'image-list':
      readCandidates(value, 'passive', container);
      break;
    case 'link-list':
      readCandidates(value, 'hyperlink', container);
      break;
    case 'css':
    case 'script':
    case 'html':
      value.inside(container).readAs(role);
      break;
    case 'refresh': {
      const { start, end } = refreshTarget(value.text);
      recordUrl(value, start, end, 'hyperlink', container);
      break;
    }
    default:
      if (isResolved(role)) readUrl(value, role, container);
      else readValue(value, role, container);
  }
}
