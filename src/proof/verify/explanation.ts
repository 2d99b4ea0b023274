// All that one verdict rests on.
import type { Report } from '../../base/model.js';

/** One request in a chain of redirects. With neither a status nor an error, it was not asked from this side. */
export interface Hop {
  url: string;
  status?: number;
  error?: string;
}

export interface Explanation {
  url: string;
  http: Hop[];
  https: Hop[];
  certificate?: {
    hosts: string[];
    issuer: string;
    validFrom: string;
    validTo: string;
    fault?: string;
  };
  /** The verdict and the next step, in words. */
  cause: string;
  nextStep: string;
}

export interface ExplainedReport extends Report {
  /** One for each finding. */
  explanations: Explanation[];
}
