// A twin must work as well as match. This finds what a browser would block in it, and what it
// loads.

import { decodeHTMLAttribute } from 'entities/decode';
import { anyOf, inOrder } from '../../../base/regexp.js';
import { readScript } from '../../../text/extract/code/script.js';
import { type Reader, TooDeepError } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { readHtml } from '../../../text/extract/markup/html.js';
import { readCss } from '../../../text/extract/styles/css.js';
import { upgradesRequests } from '../../../text/rules/policies.js';
import { carriesSecret, maskSecrets } from '../../../text/rules/secrets.js';
import { isKnownCdn } from '../../../text/rules/secure-hosts.js';
import { isUntrusted, parseUrl, withoutFragment } from '../../../text/rules/urls.js';
import { type Family, familyOf } from '../../net/answers/families.js';
import { textOf } from '../../net/answers/text.js';
import type { Served } from './compare.js';

export interface Inspection {
  /** The first URL in the content that a browser would refuse to load. */
  blocked?: string;
  /** True if a script sends the visitor back to http. */
  leavesHttps: boolean;
  /** The https addresses of its own style sheets and scripts, or of the lists in a playlist. */
  parts: string[];
}

const READERS: Partial<Record<Family, Reader>> = {
  page: readHtml,
  style: readCss,
  script: readScript,
};
/** A cheap test on the raw bytes, which saves decoding most pages. False positives are harmless. */
const MAY_BE_INSECURE = /(?:http|ws)(?::|\\|&)/i;

function blockedIn(answer: Served, bytes: string): string | undefined {
  const reader = READERS[familyOf(answer)];
  if (!reader || !MAY_BE_INSECURE.test(bytes)) return undefined;
  try {
    const occurrences = extract(textOf(answer), reader);
    // A URL with a variable host, such as `http://${host}`, is ignored. It is most often one of two
    // branches, chosen by the page's scheme.
    const occurrence = occurrences.find(
      ({ kind, use, url }) =>
        kind === 'blocked' && (use === 'active' || use === 'request') && !/^\w+:\/\/[${]/.test(url),
    );
    return occurrence && maskSecrets(occurrence.url);
  } catch (error) {
    if (error instanceof TooDeepError) return 'content that nests too deeply to be checked';
    throw error;
  }
}

const NAVIGATION = inOrder(
  {
    location: /\blocation/,
    change: anyOf({
      href: /\.href\s*=/,
      whole: /\s*=/,
      protocol: /\.protocol\s*=/,
      method: /\.(?:replace|assign)\s*\(/,
    }),
    target: /(?!=)\s*([^;\n]{1,200})/,
  },
  'g',
);
const RUNS_BY_ITSELF = anyOf({
  protocol: /\.protocol/,
  pattern: /\^https/,
  scheme: /["']https:?["']/,
  onload: /onload/,
  contentLoaded: /DOMContentLoaded/,
  ready: /\bready\b/,
  timer: /setTimeout/,
  loadEvent: /["']load["']/,
});

/** Whether a script goes to this scheme as it loads, and not when something is clicked. */
function navigatesTo(scheme: string, code: string): boolean {
  const target = new RegExp(`^["'\`]${scheme}(?::|["'\`])|replace\\([^,]+,\\s*["'\`]${scheme}\\b`);
  return [...code.matchAll(NAVIGATION)].some(({ 1: value = '', index }) => {
    if (!target.test(value)) return false;
    const before = code.slice(0, index).replace(/^[ \t]*\/\/.*/gm, '');
    const isInFunction =
      /\bfunction\b|=>/.test(before) && before.split('{').length > before.split('}').length;
    return (
      !/^\s*\/\//.test(code.slice(code.lastIndexOf('\n', index) + 1, index)) &&
      (!isInFunction || RUNS_BY_ITSELF.test(before.slice(-160)))
    );
  });
}

/** Comments are matched so that what is in them is passed over. */
const LOADING_TAG = /<(?:!--.*?-->|(script)\b([^>]*)>(.*?)<\/script|(link|base|body)\b([^>]*)>)/gis;

function attributeIn(attributes: string, name: string): string | undefined {
  const [, ...values] =
    new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|(\\S+))`, 'i').exec(attributes) ?? [];
  const value = values.find((one) => one !== undefined);
  return value && decodeHTMLAttribute(Buffer.from(value, 'latin1').toString());
}

function loadsOfPage(html: string): { base?: string; written: string[]; scripts: string[] } {
  const found: ReturnType<typeof loadsOfPage> = { written: [], scripts: [] };
  for (const [, script, ofScript = '', code = '', tag = '', attributes = ''] of html.matchAll(
    LOADING_TAG,
  )) {
    const name = tag.toLowerCase();
    const isStyle = name === 'link' && /stylesheet/i.test(attributes);
    const address = script
      ? attributeIn(ofScript, 'src')
      : isStyle
        ? attributeIn(attributes, 'href')
        : undefined;
    if (address) found.written.push(address);
    else if (script) found.scripts.push(code);
    else if (name === 'body') found.scripts.push(attributeIn(attributes, 'onload') ?? '');
    else if (name === 'base') found.base ??= attributeIn(attributes, 'href');
  }
  return found;
}

export const goesToHttpsByScript = (answer: Served): boolean =>
  familyOf(answer) === 'page' &&
  loadsOfPage(answer.body.toString('latin1')).scripts.some((code) => navigatesTo('https', code));

const PLAYLIST = /^(?:\xef\xbb\xbf)?\s*(?:#EXTM3U|\[playlist\]|(?:<\?xml[^>]*>\s*)?<MPD\b)/i;
const IN_PLAYLIST = inOrder(
  {
    lead: anyOf({
      line: /^(?:File\d+=)?(?!#)/,
      attribute: /\b(?:URI|media|initialization|sourceURL)="/,
      element: /<BaseURL[^>]*>\s*/,
    }),
    url: /([^\s"<]+)/,
  },
  'gm',
);
const IMPORT = /@import\s*(?:url\(\s*)?["']?([^"')\s;]+)/gi;

/** Selects the parts to check: those that inherit the page's scheme, or are on its own host. */
function ownParts(written: readonly string[], base: string | URL): string[] {
  const parts = written.flatMap((address) => {
    const url = parseUrl(address, base);
    if (url?.protocol !== 'https:' || isKnownCdn(url.hostname) || carriesSecret(url.href))
      return [];
    return /^\s*https:/i.test(address) && url.host !== new URL(base).host
      ? []
      : withoutFragment(url.href);
  });
  return [...new Set(parts)];
}

export function inspect(answer: Served): Inspection {
  const family = familyOf(answer);
  const bytes = answer.body.toString(
    'latin1',
    0,
    READERS[family] || PLAYLIST.test(answer.body.toString('latin1', 0, 200)) ? undefined : 0,
  );
  if (PLAYLIST.test(bytes)) {
    const entries = [...bytes.matchAll(IN_PLAYLIST)].map(([, entry = '']) => entry);
    const insecure = entries.find((entry) => isUntrusted(parseUrl(entry)));
    const lists = entries.filter((entry) => /\.m3u8(?:\?|$)/.test(entry));
    return {
      blocked: insecure && maskSecrets(insecure),
      leavesHttps: false,
      parts: ownParts(lists, answer.url),
    };
  }
  const {
    base = '',
    written,
    scripts,
  } = family === 'page'
    ? loadsOfPage(bytes)
    : {
        written:
          family === 'style' ? [...bytes.matchAll(IMPORT)].map(([, address = '']) => address) : [],
        scripts: family === 'script' ? [bytes] : [],
      };
  return {
    blocked: blockedIn(answer, bytes),
    leavesHttps: scripts.some((code) => code.includes('location') && navigatesTo('http', code)),
    parts: ownParts(written, parseUrl(base, answer.url) ?? answer.url),
  };
}

/** Under this policy a browser asks for the https twin of each insecure load. */
export const upgradesItsLoads = (answer: Served): boolean =>
  familyOf(answer) === 'page' && upgradesRequests(answer.headers['content-security-policy']);
