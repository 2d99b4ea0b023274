// Recognises pages that answer 200 and are not the site, such as a server's welcome page.

import { anyOf } from '../../../base/regexp.js';
import { familyOf } from '../../../proof/net/answers/families.js';
import type { Observation } from '../../../proof/net/answers/observation.js';
import { outlineOf, standInAt } from '../../../proof/net/answers/stand-ins.js';
import { isSuccess } from '../../../proof/net/answers/statuses.js';
import { textOf, titleOf } from '../../../proof/net/answers/text.js';
import type { Served } from '../../../proof/verify/judge/compare.js';
import { answerOf } from '../../../proof/verify/judge/sides.js';
import { goesToHttpsByScript } from '../../../proof/verify/judge/working.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { isLogin } from '../visit.js';

/** The titles of the pages that servers and hosting panels show where no site has been set up. */
const WELCOME_TITLE = anyOf(
  {
    nginx: /^Welcome to (?:nginx|OpenResty|tengine)(?: on [\w ]+)?!$/,
    apache: /^Apache2 \w+ Default Page\b|^It works! Apache httpd$/,
    redHat:
      /^Test Page for the (?:Nginx |Apache )?HTTP Server\b|^(?:Apache )?HTTP Server Test Page\b/,
    others: /^(?:Caddy works!|IIS Windows(?: Server)?|IIS\d|Apache Tomcat\/[\d.]+)$/,
    panels: /^(?:Default Web Site Page|Web Server's Default Page|Domain Default page)$/,
  },
  'i',
);

/** Apache's oldest welcome page has only the heading "It works!", and no title. */
export const mayBeWelcomePage = (title: string): boolean =>
  title === '' || WELCOME_TITLE.test(title);

export function isWelcomePage(answer: Served): boolean {
  const html = familyOf(answer) === 'page' ? textOf(answer) : '';
  // `outlineOf` gives nothing for a long page, such as an article about a welcome page.
  const outline = outlineOf(html);
  return (
    outline !== undefined &&
    (WELCOME_TITLE.test(titleOf(html)) || outline.text.trim() === 'It works!')
  );
}

const MOST_WORDS_OF_SIGNPOST = 60;

/**
 * Where a page points to, if it has only a few words and one link. Some sites have such a signpost
 * on http in place of a redirect.
 */
export function targetOfSignpost(page: Served): URL | undefined {
  const html = familyOf(page) === 'page' ? textOf(page) : '';
  const links = [...html.matchAll(/<a\s[^>]*href=["']?([^"'\s>]+)/gi)].map(([, href = '']) => href);
  const isShort = (outlineOf(html)?.words ?? Number.POSITIVE_INFINITY) <= MOST_WORDS_OF_SIGNPOST;
  return isShort && links.length === 1 ? parseUrl(links[0] ?? '') : undefined;
}

/** The title of a page that says "not found" with a status of 200. */
const SOFT_404 = /\b(?:404|not found)\b/i;

/** Whether http answers, by itself, with a page of the site in place of this https one. */
export function servesPage(plain: Observation, secure: string): boolean {
  const page = answerOf(plain);
  if (!page || !isSuccess(page.status) || !page.url.startsWith('http:')) return false;
  const isTurnedAway =
    (new URL(page.url).pathname === '/' && new URL(secure).pathname !== '/') ||
    (isLogin(page.url) && !isLogin(secure));
  const standsIn =
    isWelcomePage(page) ||
    goesToHttpsByScript(page) ||
    targetOfSignpost(page)?.origin === new URL(secure).origin ||
    standInAt(plain);
  return !isTurnedAway && !standsIn && !SOFT_404.test(titleOf(textOf(page)));
}

const MOST_WORDS_OF_SHELL = 20;

/** Whether a page has scripts and next to no text of its own, as a single-page application has. */
export function isScriptShell(side: Observation): boolean {
  const page = answerOf(side);
  const outline = page && familyOf(page) === 'page' ? outlineOf(textOf(page)) : undefined;
  if (!outline || SOFT_404.test(outline.text)) return false;
  return outline.words <= MOST_WORDS_OF_SHELL && /<script/i.test(outline.markup);
}
