import type { Reason } from '../../../base/model.js';
import type { Observation } from '../../net/answers/observation.js';
import type { Comparison } from './compare.js';

export interface Judgement {
  reason: Reason;
  detail?: string;
  suggestion?: string;
}

/** All that has been seen of one URL. */
export interface Evidence {
  http: Observation;
  https: Observation;
  /** A form or a script sends requests there. */
  endpoint?: boolean;
  againHttp?: Observation;
  againHttps?: Observation;
  /** Parts of a large file, each from both sides. */
  ranges?: Observation[][];
}

/** A judgement, and what it still hangs on. */
export interface ProvisionalJudgement extends Judgement, Pick<Comparison, 'wants'> {
  /** What the twin loads, which must work too. */
  needs?: { parts: string[]; upgrades: boolean };
}
