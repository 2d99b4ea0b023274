// Finds a proxy that hides on https. Apache passes on the application's `Server` header in place of
// its own, but names itself in the redirect from http, which it makes without the application.

import { Failure } from '../../proof/net/answers/observation.js';
import { isRedirect } from '../../proof/net/answers/statuses.js';
import { Client } from '../../proof/net/client/client.js';
import type { NetworkSettings } from '../../proof/net/client/settings.js';
import type { SiteFacts } from './facts.js';
import { factsOfHeaders, frontsIn } from './software.js';

/** Makes at most one request. It travels over http, so it carries no cookie or header of the user. */
export async function factsOfHiddenFront(
  page: string,
  facts: SiteFacts,
  settings: NetworkSettings,
): Promise<SiteFacts> {
  const { protocol, host, port } = new URL(page);
  if (protocol !== 'https:' || port || !facts.namesServer || frontsIn(facts).length > 0) return {};
  const client = new Client({ ...settings, retries: 0, isPatient: false });
  try {
    const answer = await client.get(new URL(`http://${host}/`), {}, { limit: 0 });
    return answer instanceof Failure || !isRedirect(answer.status)
      ? {}
      : { software: factsOfHeaders(answer.headers).software };
  } finally {
    client.close();
  }
}
