import type { Observation } from '../net/answers/observation.js';
import type { ObserveOptions } from '../net/client/observe.js';

/** The address that a remedy gives, or why it gives none. */
export type NewAddress =
  { address: string; obstacle?: undefined } | { address?: undefined; obstacle: string };

/** Follows a URL's redirects, under the run's address guard. */
export type Look = (url: URL, options?: ObserveOptions) => Promise<Observation>;
