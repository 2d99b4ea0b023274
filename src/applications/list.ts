// The programs and site generators that we know, with one file for each. The stages read this list
// to learn an application's signs, tables, files and advice, and name none themselves.
//
// Start with `application.ts`, which says what a file can hold, and `wordpress.ts`, which uses most
// of it. To add an application, write its file and give it a row here.
import type { Application } from './application.js';
import { aspNetCore } from './aspnet-core.js';
import { astro } from './astro.js';
import { django } from './django.js';
import { docusaurus } from './docusaurus.js';
import { dokuwiki } from './dokuwiki.js';
import { drupal } from './drupal.js';
import { drupal7 } from './drupal-7.js';
import { elementor } from './elementor.js';
import { eleventy } from './eleventy.js';
import { express } from './express.js';
import { flask } from './flask.js';
import { gatsby } from './gatsby.js';
import { ghost } from './ghost.js';
import { gitea } from './gitea.js';
import { hexo } from './hexo.js';
import { hugo } from './hugo.js';
import { jekyll } from './jekyll.js';
import { joomla } from './joomla.js';
import { laravel } from './laravel.js';
import { mdbook } from './mdbook.js';
import { mediawiki } from './mediawiki.js';
import { mkdocs } from './mkdocs.js';
import { nextAuth } from './next-auth.js';
import { pelican } from './pelican.js';
import { phpBb } from './phpbb.js';
import { rails } from './rails.js';
import { roundcube } from './roundcube.js';
import { sphinx } from './sphinx.js';
import { spring } from './spring.js';
import { symfony } from './symfony.js';
import { tomcat } from './tomcat.js';
import { uvicorn } from './uvicorn.js';
import { webpack } from './webpack.js';
import { wooCommerce } from './woocommerce.js';
import { wordpress } from './wordpress.js';
import { yoast } from './yoast.js';
import { zola } from './zola.js';

/**
 * If several applications fit a database or a folder, the first one wins. So a program comes before
 * the framework that it is built on, and Jekyll after the generators that use the same file names.
 * On a live site, their signs are weighed instead.
 */
export const APPLICATIONS: readonly Application[] = [
  wordpress,
  wooCommerce,
  elementor,
  yoast,
  mediawiki,
  drupal7,
  drupal,
  joomla,
  phpBb,
  ghost,
  dokuwiki,
  gitea,
  roundcube,
  nextAuth,
  laravel,
  symfony,
  django,
  flask,
  uvicorn,
  rails,
  express,
  spring,
  tomcat,
  aspNetCore,
  hexo,
  zola,
  hugo,
  pelican,
  mkdocs,
  astro,
  gatsby,
  jekyll,
  eleventy,
  docusaurus,
  sphinx,
  mdbook,
  webpack,
];

/** Collects one part from each application that has it, in the order of the list. */
export const allOf = <Part>(partOf: (application: Application) => Part | undefined): Part[] =>
  APPLICATIONS.map(partOf).filter((part) => part !== undefined);

/**
 * Joins one pattern from each application into the source of a regular expression that matches any
 * of them. The source is a non-capturing group, and the patterns' flags are dropped.
 */
export const anyApplication = (
  patternOf: (application: Application) => RegExp | string | undefined,
): string =>
  `(?:${allOf(patternOf)
    .map((pattern) => (typeof pattern === 'string' ? pattern : pattern.source))
    .join('|')})`;
