// The entry point `try-https/insecurity` has the interface of the `insecurity` 3.1.0 library. It
// lists URLs as they are written, and judges none of them.

import { tokenTypes as Token, tokenize } from 'css-tree/tokenizer';
import { decodeHTMLAttribute } from 'entities/decode';
import jsTokens from 'js-tokens';
import { isA } from './base/facts.js';
import { Passage } from './text/extract/core/passage.js';
import { PositionCounter } from './text/extract/core/positions.js';
import { findUrlEnd } from './text/extract/core/prose.js';
import { READERS } from './text/extract/embedded.js';
import { type Tag, walkTags } from './text/extract/markup/tags.js';
import { readCss } from './text/extract/styles/css.js';
import { lookUp, scriptType } from './text/rules/elements.js';

export interface Options {
  /** For `html`: also images, audio and video. */
  passive?: boolean;
  /** For `html`: also the content of `<style>`. */
  styles?: boolean;
  /** For `html`: also the strings in `<script>`. */
  scripts?: boolean;
  /** Default: true. `html` never gives lines. */
  lineNumbers?: boolean;
  /** Give what can be found in broken input, and do not throw. */
  quiet?: boolean;
  /** Leave out URLs that contain one of these strings or match one of these patterns. */
  whitelist?: string | RegExp | readonly unknown[];
}

export interface Warning {
  url: string;
  tag?: string;
  property?: string;
  inline?: true;
  line?: number;
}

interface Match extends Warning {
  offset: number;
}

function checkContent(content: string): string {
  if (content === undefined || content === null)
    throw new TypeError('the content must be a string');
  // Callers pass Buffers too.
  return String(content);
}

function urlsIn(text: string, origin = 0): Match[] {
  const matches: Match[] = [];
  const starts = /http:\/\//gi;
  for (let match = starts.exec(text); match; match = starts.exec(text)) {
    const end = findUrlEnd(text, match.index);
    if (end <= starts.lastIndex) continue;
    matches.push({ url: text.slice(match.index, end), offset: origin + match.index });
    starts.lastIndex = end;
  }
  return matches;
}

function isListed(url: string, { whitelist }: Options): boolean {
  const covers = (entry: unknown): boolean =>
    typeof entry === 'string'
      ? url.includes(entry)
      : entry instanceof RegExp && url.search(entry) >= 0;
  return [whitelist].flat().some(covers);
}

function warningsFrom(matches: readonly Match[], source: string, options: Options): Warning[] {
  const positions = new PositionCounter();
  positions.startPart(source);
  return matches
    .filter(({ url }) => !isListed(url, options))
    .map(({ offset, ...warning }) => {
      positions.columnAt(offset);
      return options.lineNumbers === false ? warning : { ...warning, line: positions.line };
    });
}

function checkStyleSheet(source: string): void {
  let depth = 0;
  tokenize(source, (type, start, end) => {
    depth += Number(type === Token.LeftCurlyBracket) - Number(type === Token.RightCurlyBracket);
    if (depth < 0) throw new SyntaxError('the style sheet has a } with no {');
    if (type === Token.BadString)
      throw new SyntaxError('a string in the style sheet is not closed');
    if (type === Token.Comment && (end - start < 4 || !source.endsWith('*/', end))) {
      throw new SyntaxError('a comment in the style sheet is not closed');
    }
  });
  if (depth > 0) throw new SyntaxError('the style sheet is missing a }');
}

/** Lists the http URLs in the declarations of a style sheet. */
export function css(content: string, options?: Options): Warning[] {
  const source = checkContent(content);
  if (!options?.quiet) checkStyleSheet(source);
  const passage = Passage.of(source, READERS);
  readCss(passage);
  const matches = passage.scope.occurrences.flatMap(({ path, url, start, end }) => {
    const [container] = path;
    if (!url.startsWith('http:') || !isA(container, 'key') || container.name.startsWith('@'))
      return [];
    const property = container.name;
    // A warning gives the line where the declaration starts, which may be above that of the URL.
    const lead = Math.max(0, start - 4096);
    const declaration = source.slice(lead, start).toLowerCase().lastIndexOf(`${property}:`);
    return {
      url: source.slice(start, end),
      property,
      offset: declaration < 0 ? start : lead + declaration,
    };
  });
  return warningsFrom(matches, source, options ?? {});
}

function stringsOf(source: string, jsx: boolean): { matches: Match[]; fault?: string } {
  const matches: Match[] = [];
  let fault: string | undefined;
  let offset = 0;
  for (const token of jsTokens(source, { jsx: jsx as true })) {
    const { type, value } = token;
    if ('closed' in token && !token.closed) fault ??= `the script ends inside a ${type}`;
    if (type.endsWith('Invalid') && value !== '@')
      fault ??= `the script has an unexpected ${JSON.stringify(value)}`;
    if (/String|Template/.test(type))
      for (const match of urlsIn(value.replace(/\$\{$/, ''), offset)) matches.push(match);
    offset += value.length;
  }
  return { matches, fault };
}

/** Lists the http URLs in the strings of a script. */
export function js(content: string, options?: Options): Warning[] {
  const source = checkContent(content);
  const plain = stringsOf(source, false);
  const withJsx = plain.fault ? stringsOf(source, true) : plain;
  const { matches, fault } = withJsx.fault ? plain : withJsx;
  if (fault && !options?.quiet) throw new SyntaxError(fault);
  return warningsFrom(matches, source, options ?? {});
}

/** Lists the http URLs in any text. */
export function text(content: string, options?: Options): Warning[] {
  const source = checkContent(content);
  return warningsFrom(urlsIn(source), source, options ?? {});
}

const ACTIVE = { script: 'src', iframe: 'src', link: 'href' };
const PASSIVE = { img: 'src', audio: 'src', video: 'src', source: 'src' };

/**
 * Lists the http URLs that a page's scripts, links and frames name, and more as the options ask.
 */
export function html(content: string, options?: Options): Warning[] {
  const source = checkContent(content);
  const settings = { ...options, lineNumbers: false };
  const attributes = settings.passive ? { ...ACTIVE, ...PASSIVE } : ACTIVE;
  const warnings: Warning[] = [];
  let media: string | undefined;
  let latest: Tag | undefined;
  walkTags(source, {
    open(element) {
      latest = element;
      if (element.name === 'audio' || element.name === 'video') media = element.name;
      const tag = element.name === 'source' ? media : element.name;
      const attribute = lookUp<string>(attributes, element.name);
      const value = tag && attribute && element.attribute(attribute);
      if (value)
        for (const { url } of text(decodeHTMLAttribute(value), settings))
          warnings.push({ url, tag });
    },
    close(name) {
      latest = undefined;
      if (name === media) media = undefined;
    },
    text(start, end) {
      const isStyle = settings.styles && latest?.name === 'style';
      const isScript =
        settings.scripts && latest?.name === 'script' && scriptType(latest) === 'javascript';
      if (!isStyle && !isScript) return;
      const code = source.slice(start, end);
      for (const warning of (isStyle ? css : js)(code, settings))
        warnings.push({ ...warning, tag: latest?.name, inline: true });
    },
  });
  return warnings;
}

export default { html, css, js, text };
