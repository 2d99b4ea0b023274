import type { Reason } from '../../model.js';

export interface Judgement {
  reason: Reason;
  detail?: string;
  suggestion?: string;
}
