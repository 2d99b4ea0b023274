// A session cookie that also travels over http.

import { securingCookie } from '../steps.js';
import type { Diagnoses } from './diagnosis.js';

export const OF_COOKIES = {
  'cookie-without-secure'({ cookies = [] }, site) {
    // A framework that uses PHP's own session overrides PHP's setting with its own.
    const ofPhp =
      cookies.includes('PHPSESSID') &&
      !site.application?.sessionCookie?.test('phpsessid') &&
      'In a php.ini or .user.ini that no site on http shares:\n    session.cookie_secure = 1';
    const steps = [ofPhp, ...(ofPhp && cookies.length === 1 ? [] : securingCookie(site, cookies))];
    return {
      summary: 'A session cookie lacks Secure, so browsers also send it over http',
      evidence: cookies.map((name) => `the cookie ${name}`),
      steps,
      afterwards: 'After this, nobody can stay logged in over http.',
    };
  },
} satisfies Diagnoses;
