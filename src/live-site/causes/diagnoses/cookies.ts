// A session cookie that also travels over http.

import { securingCookie } from '../steps.js';
import type { Diagnoses } from './diagnosis.js';

export const OF_COOKIES = {
  'cookie-without-secure'({ cookies = [] }, site) {
    const ofPhp =
      cookies.includes('PHPSESSID') &&
      'In a php.ini or .user.ini that no site on http shares:\n    session.cookie_secure = 1';
    // A framework that has a setting of its own overrides PHP's with it.
    const isEnough = ofPhp && cookies.length === 1 && !site.application?.cookie;
    const steps = [ofPhp, ...(isEnough ? [] : securingCookie(site, cookies))];
    return {
      summary: 'A session cookie lacks Secure, so browsers also send it over http',
      evidence: cookies.map((name) => `the cookie ${name}`),
      steps,
      afterwards: 'After this, nobody can stay logged in over http.',
    };
  },
} satisfies Diagnoses;
