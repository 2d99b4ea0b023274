// The types that all remedies share.
import type { Observation } from '../net/answers/observation.js';
import type { ObserveOptions } from '../net/client/observe.js';

/** The address that a remedy gives, or why it gives none. */
export type NewAddress =
  { address: string; obstacle?: undefined } | { address?: undefined; obstacle: string };

/** Requests a URL and follows its redirects, with the run's guard against private addresses. */
export type Look = (url: URL, options?: ObserveOptions) => Promise<Observation>;
