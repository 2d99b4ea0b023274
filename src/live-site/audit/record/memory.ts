// Takes from a visit what a record keeps.
import { isSameSite } from '../../../proof/net/routes/owners.js';
import type { FailedRequest, Memory, ScriptError } from '../visit.js';
import { fingerprintOf, keyOfError, keyOfResource } from './fingerprints.js';
import { allowsIndexing } from './indexing.js';

interface Seen {
  url: string;
  /** The markup as it was served, and as the browser had it at the end. */
  served: string;
  rendered?: string;
  robotsHeader?: string;
  requests: readonly Pick<FailedRequest, 'url' | 'context'>[];
  failures: readonly FailedRequest[];
  errors?: readonly ScriptError[];
}

const MOST_ERRORS = 20;

export function memoryOf(seen: Seen): Memory {
  const { url, served, rendered, robotsHeader, requests, failures, errors = [] } = seen;
  const failed = new Set(failures.map(keyOfResource));
  const loaded = requests.map(keyOfResource).filter((key) => !failed.has(key));
  // The errors of adverts and widgets come and go, and are not the owner's to mend.
  const own = errors.filter(({ script }) => isSameSite(script ?? url, url));
  const distinct = new Map(own.map((error) => [keyOfError(error.message), error]));
  return {
    served: fingerprintOf(served),
    rendered: rendered === undefined ? undefined : fingerprintOf(rendered),
    isIndexable: allowsIndexing(served, robotsHeader) && allowsIndexing(rendered ?? ''),
    loaded: [...new Set(loaded)].sort(),
    errors: [...distinct.values()].slice(0, MOST_ERRORS),
  };
}
