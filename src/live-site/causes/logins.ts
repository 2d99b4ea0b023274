// An audit posts no form, so a login can fail although every page loads.

import { maskSecrets } from '../../text/rules/secrets.js';
import type { SiteFacts } from './facts.js';
import { applicationIn } from './software.js';

/** Words for the list of what an audit did not see, if the site has a login form. */
export function untriedLoginIn(facts: SiteFacts): string | undefined {
  const [page] = facts.logins ?? [];
  if (!page) return undefined;
  const application = applicationIn(facts);
  const fault = application?.loginFault
    ? `if ${application.name} takes itself to be on http, ${application.loginFault}`
    : 'watch for a refused origin, a redirect to http, or a return to the form';
  return `whether the login form on ${maskSecrets(page)} works, since it was not tried (log in yourself: ${fault})`;
}
