import type { Reason } from '../../../base/model.js';

export interface Judgement {
  reason: Reason;
  detail?: string;
  suggestion?: string;
}
