// The types that go into the judge and come out of it.
import type { Load, Reason } from '../../../base/model.js';
import type { Observation } from '../../net/answers/observation.js';
import type { Comparison } from './compare.js';

export interface Judgement {
  reason: Reason;
  detail?: string;
  suggestion?: string;
  /** What the URL serves, if that is a script, a style sheet, a picture, a font or media. */
  serves?: Load;
}

/** All that has been seen of one URL. */
export interface Evidence {
  http: Observation;
  https: Observation;
  /** True if a form or a script sends requests to the URL, so that it may refuse a plain GET. */
  endpoint?: boolean;
  againHttp?: Observation;
  againHttps?: Observation;
  /** Parts of a large file, each from both sides. */
  ranges?: Observation[][];
}

/** A judgement that further requests may still change. */
export interface ProvisionalJudgement extends Judgement, Pick<Comparison, 'wants'> {
  /**
   * The URLs that the twin loads, which must work too, and whether its policy upgrades http loads.
   */
  needs?: { parts: string[]; upgrades: boolean };
}
