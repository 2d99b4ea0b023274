// What worked when an audit was recorded, and does not now. The record shows the change but not
// the setting behind it, so these steps say where to look.

import type { Diagnoses } from './diagnosis.js';

export const OF_RECORDS = {
  'blocked-as-mixed': () => ({
    summary: 'Resources that loaded before the move are now blocked as mixed content',
    steps: [
      "Upgrade those that https serves too, in the folder of the site's sources:\n    try-https . --site {host}",
      'Take the next step that the command gives for each URL that it leaves, such as hosting a copy.',
    ],
  }),

  'lost-since-record': () => ({
    summary: 'Pages or resources that worked in the record are gone, or have become others',
    steps: [
      'If an address was changed, as by a rewrite or for a copy, see that the new file was deployed too.',
      'Otherwise compare the virtual host for https with the one that http had: its root, aliases and rewrite rules.',
      'Redirect a page that has moved on purpose to its new address, with status 301. If it was removed on purpose, make a new record.',
    ],
  }),

  'closed-to-search-engines': () => ({
    summary: 'Pages that search engines could index are now closed to them',
    steps: [
      'A setting for a staging site may have gone live with the move. Remove noindex from the robots meta element and from the X-Robots-Tag header, and the new Disallow lines from https://{host}/robots.txt.',
    ],
  }),

  'new-script-error': () => ({
    summary: 'Scripts throw errors that they did not throw in the record',
    steps: [
      'Mend any other cause first, since a script often fails because something that it needs did not load.',
      "If the error stays, open the page with the browser's console. Look for code that compares location.protocol, a port or a message's origin with its old value, or that expects what localStorage held on http.",
    ],
  }),
} satisfies Diagnoses;
