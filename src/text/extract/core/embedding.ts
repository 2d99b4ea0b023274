// The types through which one reader calls another. Calls go through `passage.readAs`, so that no
// two readers import each other.
import type { Container } from '../../../base/facts.js';
import type { Slot } from '../../rules/loads.js';
import type { Use } from '../../rules/uses.js';

/** What a string in code is given to, such as an attribute or a call. */
export interface Target {
  use: Use;
  slot?: Slot;
  container: Container;
  /** The use is certain in any language, and not only in a browser's JavaScript. */
  isSure?: boolean;
}

/** How far the meaning of a language's strings is known. */
export type Insight =
  /** Loads, names and embedded markup all count. */
  | 'script'
  /** Like `script`, but for JSON and similar data, where no other line can compare a value. */
  | 'data'
  /**
   * Printed markup, helper calls and the keys of settings count. A variable's name alone does not.
   */
  | 'template'
  /** Only HTML, CSS, and the helper calls and settings of known applications count. */
  | 'markup'
  /** Every string is a literal or an identifier. */
  | 'none';

export interface WalkerOptions {
  insight: Insight;
  joiners?: readonly string[];
  /** What the value is given to, if the whole text is a single string. */
  target?: Target;
  /** The use of every value, as in an import map. */
  valueUse?: Use;
  /** Whether the script is not run by a browser. It is asked only if a string has a URL. */
  isOnServer?(): boolean;
}

export interface ScriptOptions extends Partial<WalkerOptions> {
  jsx?: boolean;
}

export interface HtmlOptions {
  /** The use of URLs in text nodes. */
  prose?: Use;
  /** A Vue, Svelte or Astro file, whose `<template>` is live. */
  component?: boolean;
  /** Text nodes are Markdown's, in which a backslash escapes punctuation. */
  markdown?: boolean;
}

/** The syntaxes that can lie inside another. */
export interface Readers<Text> {
  html(text: Text, options?: HtmlOptions): void;
  css(text: Text): void;
  /** SCSS, Sass, Less or Stylus. */
  preprocessedCss(text: Text): void;
  script(text: Text, options?: ScriptOptions): void;
  json(text: Text, valueUse?: Use): void;
  toml(text: Text): void;
  serialized(text: Text): void;
  /** These two read the encoded stretch around `hit`, and give the offset after it. */
  percentEncoded(text: Text, hit: number, use: Use): number;
  base64(text: Text, hit: number, use: Use): number;
  /** What stands between a template's delimiters. `target` is what its value is given to. */
  expression(text: Text, target?: Target): void;
  /** Reads from `from` to the closing tag, and gives the offset after it. */
  php(text: Text, from?: number): number;
}
