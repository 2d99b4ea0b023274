// The evidence behind one verdict, in the form in which it is shown to the user.
import type { Report } from '../../base/model.js';

/**
 * One request in a chain of redirects. If it has neither a status nor an error, the chain stopped
 * here and the URL was not requested from this side.
 */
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
