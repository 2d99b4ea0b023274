// This folder has one diagnosis for each cause: the facts that show it, and the steps that mend it.
// `table.ts` joins them. This file has what they share.

import type { Break, Cause } from '../../../base/model.js';
import { parseUrl } from '../../../text/rules/urls.js';
import type { OwnAddress, SiteFacts } from '../facts.js';
import { hostToPaste, type Site } from '../site.js';
import type { Steps } from '../steps.js';

export interface Diagnosis {
  summary: string;
  /** What the facts show. The breaks that name the cause are evidence too, and are not repeated. */
  evidence?: string[];
  steps: Steps;
  /** What the user should know of the fix's effect. It is no step, and so gets no number. */
  afterwards?: string;
}

/** `breaks` are only those that name this cause. */
export type Diagnose = (facts: SiteFacts, site: Site, breaks: readonly Break[]) => Diagnosis;
export type Diagnoses = Partial<Record<Cause['id'], Diagnose>>;

export const MOST_EVIDENCE = 5;

export const whereWritten = ({ url, context, source }: OwnAddress): string =>
  `${url} as ${context}, in ${source}`;

export const originToPaste = (href: string): string =>
  `${parseUrl(href)?.protocol}//${hostToPaste(href)}`;

/** Whether a redirect is the one that servers make for a folder, from `/a` to `/a/`. */
export const addsSlash = (from: string, to: string): boolean =>
  parseUrl(to)?.pathname === `${parseUrl(from)?.pathname}/`;

/** The address at which a request failed. */
export const failedAt = ({ url, leadsTo }: Break): string => leadsTo ?? url;

/** The first few distinct hosts of these addresses, with their ports. */
export const hostsOf = (hrefs: readonly string[]): string[] =>
  [...new Set(hrefs.map(hostToPaste))].filter(Boolean).slice(0, MOST_EVIDENCE);

/** A command that finds any of these texts in a site's sources. They must hold no quote. */
export const searchFor = (texts: readonly string[]): string =>
  `    grep -rnF ${texts.map((text) => `-e '${text}'`).join(' ')} .`;
