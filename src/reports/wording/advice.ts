// This folder holds the words and the order that all report formats share. Findings go in, and
// plain text comes out, which the formats escape and lay out. Start at `adviceFor`, which gives a
// finding's cause and next step, and then read to-do.ts, which groups findings into tasks.
// The tables below have the words for each code. In them, `{}` stands for the finding's `detail`,
// or for its `heldBy` if it is held.

import { isPageItself } from '../../base/facts.js';
import { type Finding, type Hold, isMixed, type Kind, type Reason } from '../../base/model.js';
import { answersOnHttps, type Note } from '../../live-site/audit/report.js';
import { hostWithPieces, literalOrigin } from '../../text/rules/urls.js';

/**
 * A next step that `nextStepFor` rewords for some findings. That function matches the `type`, so
 * the `text` can be edited freely.
 */
interface Step {
  type: 'copy-or-ask' | 'look-or-copy' | 'ask-owner' | 'archive' | 'fix';
  text: string;
}

type Advice = readonly [cause: string, nextStep?: string | Step];

const COPY_OR_ASK: Step = { type: 'copy-or-ask', text: 'Host a copy or ask the owner.' };
const LOOK_OR_COPY: Step = {
  type: 'look-or-copy',
  text: 'Look for its https address, or host a copy.',
};
const ARCHIVE: Step = { type: 'archive', text: 'Remove it, or try --archive.' };
const FIX: Step = { type: 'fix', text: 'Run `try-https fix` to prove and rewrite it.' };
const askOwner = (text: string): Step => ({ type: 'ask-owner', text });
const OPEN_BOTH = 'Open both in a browser, and use --assume if they agree.';

const REASONS: Record<Reason, Advice> = {
  'redirects-to-twin': ['http redirects to its https twin'],
  'same-destination': ['both sides end at the same address'],
  'same-content': ['both sides serve the same content'],
  'same-refusal': ['both sides refuse a GET in the same way'],
  'only-https-works': ['only https still works'],
  'host-redirects': ["the host's root redirects to https"],
  hsts: ['the host sends HSTS'],
  'hsts-preloaded': ['browsers use only https for this host'],
  'known-cdn': ['this CDN serves the same on https'],
  'own-site': ['the site itself is proved on https'],
  'matches-upgraded': ['the URLs that it matches are upgraded with it'],
  'requests-proved': ['every URL that the browser built from it passed'],
  assumed: ['the host is named by --assume'],

  'no-tls': ['the host does not answer on https', COPY_OR_ASK],
  'tls-too-old': ['the host offers only TLS that browsers refuse', COPY_OR_ASK],
  'cert-expired': ['https certificate expired on {}', COPY_OR_ASK],
  'cert-not-yet-valid': [
    'https certificate is not valid until {}',
    "Check this machine's clock, or try again then.",
  ],
  'cert-wrong-host': ['https certificate is for another host', COPY_OR_ASK],
  'cert-self-signed': ['https certificate is self-signed', COPY_OR_ASK],
  'cert-untrusted': [
    'https certificate does not come from a trusted authority',
    'If the authority is your own, pass --cacert.',
  ],
  'https-not-found': ['the https twin is not found', LOOK_OR_COPY],
  'https-refuses': ['the https twin refuses the request', COPY_OR_ASK],
  'https-broken-redirect': ['the https twin redirects to nowhere', COPY_OR_ASK],
  'redirects-through-http': ['the https twin redirects back to http', COPY_OR_ASK],
  'different-content': ['the https twin serves something else', LOOK_OR_COPY],

  timeout: ['it timed out', 'Run again with a larger --timeout.'],
  'rate-limited': [
    'the host asks for fewer requests',
    'Run again later, or with a smaller --per-host.',
  ],
  'server-error': ['the server has an error', 'Run again later.'],
  'network-error': [
    'the host cannot be reached from here',
    'Check the connection and any proxy, and run again.',
  ],
  'network-down': [
    'no host could be reached',
    'Check the connection and any proxy, and run again.',
  ],
  'unreadable-reply': ['the reply could not be read', OPEN_BOTH],
  'access-denied': [
    'a login or a refusal hides the content',
    'Pass a --header, or open both in a browser.',
  ],
  'bot-wall': ['a bot wall hides the content', OPEN_BOTH],
  'cert-missing-intermediate': [
    'the server leaves out an intermediate certificate, which some clients need',
    askOwner('Ask the owner to send the full chain.'),
  ],
  'twin-has-mixed-content': [
    'the https twin loads {}, which a browser would block',
    'Open the twin in a browser to see whether it still works.',
  ],
  'twin-lacks-cors': [
    'only the http side allows use by other sites',
    askOwner('Ask the owner to send the same CORS headers on https.'),
  ],
  'twin-lacks-part': [
    'the https twin needs {}, which is served only over http',
    'Open the twin in a browser to see whether it still works.',
  ],
  'twin-returns-to-http': [
    'a script in the https twin sends the reader back to http',
    askOwner('Ask the owner to remove it.'),
  ],
  'similar-content': ['the two sides are alike but not the same', OPEN_BOTH],
  'catch-all': [
    'http is gone, and https answers any address alike',
    'Look for the new address, or an archived copy.',
  ],
  'endpoint-unproved': [
    'a GET does not show how it treats real requests',
    'Try it on https, and use --assume if it works.',
  ],
  'host-unproved': [
    'only part of it is known, and the host neither redirects to https nor sends HSTS',
    'Use --assume if the whole host works on https.',
  ],

  gone: ['it is gone on both sides', ARCHIVE],
  unreachable: ['neither side answers', 'Remove it, or link to an archived copy.'],
  parked: ['its domain has lapsed, and is parked or for sale', ARCHIVE],
  'redirects-to-broken-twin': [
    'http redirects to an https twin that does not work',
    askOwner('Remove it or ask the owner.'),
  ],

  identifier: ['a name, not an address'],
  loopback: ['loopback, which browsers trust'],
  literal: ['a string or sample whose use is unknown', 'Check it by hand, or pass --unsafe.'],
  'depended-on': ['something else depends on it'],
  'http-service': ['it answers as {}, which must be reached over plain http'],
  allowed: ['left by --allow or by a comment'],
  'placeholder-host': ['the host is an example or a placeholder'],
  'private-address': ['a private address is not asked', 'Pass --allow-private if it is yours.'],
  credentials: [
    'it carries a password or a token, so it is not asked',
    'Change it by hand, and replace the secret, which has travelled in the clear.',
  ],
  'site-not-ready': ['it is on your own site, and waits until https serves that'],
  offline: ['not asked', 'Run without --offline.'],
};

export const HOLDS: Record<Hold, Advice> = {
  'test-data': ['a test depends on this file, since {}'],
  recording: ['this file is recorded traffic, since {}'],
  migration: [
    'this file is a migration, which is checked against those applied, since {}',
    'Change the data in a new one.',
  ],
  generated: [
    'this file is made from something else, since {}',
    'Change its source and make it again.',
  ],
  vendored: ['this file is a copy of outside code, since {}', 'Update the copy.'],
  expected: ['{} expects it', 'Change both by hand.'],
  translated: [
    'translations are looked up by this text ({})',
    'Change it together with each catalogue.',
  ],
  'beside-twin': ['it is http on purpose, being beside its https twin or in a table of redirects'],
  'about-scheme': ['the text around it says that it is not encrypted'],
  anchor: ["it is part of a heading, and so of that heading's anchor"],
  'http-branch': ['the code uses it only when the page itself is on http'],
  matched: [
    '{}',
    'They must change together. Mend the one that stays, or let the code match https as well.',
  ],
  'feed-ids': [
    '{} makes feed ids or comment threads of it, so readers would get every post again, and comments would be lost',
    'Pin the ids by spelling out the http address in a template of your own, or change it all the same with --site.',
  ],
  'needs-http': ['{} must be reached over plain http'],
  layout: [
    'a longer address would break a drawn table or title',
    'Make room for it and run again.',
  ],
  constraint: [
    '{} might refuse another address',
    'Change the rule and the value together, by hand.',
  ],
  derived: ['{} is made from this text, and would go stale', 'Change it through the application.'],
  history: [
    '{} keeps this as a record of what was',
    'Change the present version through the application.',
  ],
  'unknown-table': [
    "its table's definition is not understood, since {}",
    'Try --database, which asks the server.',
  ],
  'row-changed': ['its row changed during the run', 'Run again.'],
  'row-refused': ['the database refused the change ({})', 'Mend the cause and run again.'],
  integrity: ['an integrity hash pins this content', 'Change it by hand and update the hash.'],
  signed: ['a signature covers it', 'Change it at its source, which signs it again.'],
  serialized: [
    'it is in a PHP-serialized value whose lengths cannot be repaired',
    'Change it through the application.',
  ],
  'character-set': [
    "its serialized lengths are off, since the dump is not in the tables' character set",
    'Dump again with `--default-character-set=latin1` if the tables are latin1, and otherwise with `utf8mb4`.',
  ],
  'no-key': [
    'an update cannot find it, since it is in no row with a known key',
    "Rewrite a dump that has the tables' definitions, and import that.",
  ],
  'column-full': ['its column has no room for another letter', 'Widen the column and run again.'],
  base: ['it shares a <base> with a URL that must stay', 'Mend or remove that URL first.'],
  encoding: ['its file or cell cannot be edited safely in its encoding', 'Convert it to UTF-8.'],
  'file-changed': ['the file changed during the run', 'Run again.'],
  'read-only': ['the file is read-only', 'Make it writable and run again.'],
  'hard-linked': [
    'the file has other hard links',
    'Replace it with a copy of itself and run again.',
  ],
  'write-failed': ['it could not be written', 'Mend the cause and run again.'],
};

const REMEDIES: Record<NonNullable<Finding['remedy']>, string> = {
  move: 'it has moved for good',
  copy: 'the site hosts a copy',
  archive: 'it is dead, and an archive has a capture',
  upgrade: 'you chose to upgrade it',
  replace: 'you gave another address',
};

const UNVERIFIED: Record<Kind, Advice> = {
  blocked: ['browsers refuse to load it on an https page', FIX],
  autoupgraded: ['browsers try https and show nothing if that fails', FIX],
  form: ['a form submits to it in the clear', FIX],
  link: ['it leads to an insecure page', FIX],
  text: ['it is mentioned in text', FIX],
  literal: REASONS.literal,
  identifier: REASONS.identifier,
  local: REASONS.loopback,
};

export const NOTES: Record<Note['code'], string> = {
  'upgraded-by-policy': 'It works only because of upgrade-insecure-requests. Change it to https.',
  'private-address':
    'It is on a private address, which visitors cannot reach. Remove it or move it.',
  'bad-certificate':
    'Its certificate is bad, so browsers refuse it. Renew it if it is yours, or else host a copy.',
};

function nextStepFor(finding: Finding, step: string | Step): string {
  const { verdict, suggestion, page, firstParty, held } = finding;
  const { type, text: usual } = typeof step === 'string' ? { type: undefined, text: step } : step;
  const scheme = finding.url.startsWith('ws:') ? 'wss://' : 'https';
  const pattern = finding.placeholder && hostWithPieces(finding.url);
  if (finding.cause) return `Mend its cause, ${finding.cause}.`;
  if (
    finding.placeholder &&
    (type === 'fix' || finding.reason === 'placeholder-host') &&
    !literalOrigin(finding.url)
  )
    return `Its host is filled in later, so nothing can be proved: ${pattern ? `pass --assume '${pattern}' if all such hosts work on https` : `change it to ${scheme} by hand`}.`;
  if (finding.reason === 'parked' && isMixed(finding.kind))
    return 'Remove it: whoever buys the domain decides what your page loads.';
  if (
    type === 'archive' &&
    (finding.obstacle ||
      finding.kind === 'form' ||
      finding.loads === 'script' ||
      finding.loads === 'style')
  )
    return 'Remove it, or find another source.';
  if (suggestion && !held)
    return finding.obstacle
      ? `See whether ${suggestion} will do.`
      : `It has moved: use ${suggestion}`;
  if (finding.own && verdict === 'http-only' && !isPageItself(finding))
    return `It is on your own site: make it work on ${scheme}.`;
  if (finding.own && (type === 'ask-owner' || type === 'copy-or-ask'))
    return 'It is on your own site: mend it there.';
  if (isPageItself(finding) && page) {
    if (verdict === 'http-only') return 'Set up https for the site itself first.';
    return answersOnHttps(finding) ? 'The site itself answers on https.' : usual;
  }
  if (scheme !== 'https' && type === 'copy-or-ask') return `Ask the owner for ${scheme}.`;
  if (finding.kind === 'link' || finding.kind === 'text' || finding.kind === 'form') {
    if (type === 'copy-or-ask') return 'Ask the owner for https, or use another site.';
    if (type === 'look-or-copy') return 'Look for its https address.';
  }
  if (verdict !== 'upgradable' || !page || held) return usual;
  return firstParty === false && !finding.own
    ? `Ask the owner of the initiator to use ${scheme}.`
    : `Change it to ${scheme}.`;
}

export function adviceFor(finding: Finding): { cause: string; nextStep: string } {
  const { kind, allowed, reason, heldBy } = finding;
  if (kind === 'identifier' && heldBy)
    return { cause: `${heldBy} uses it as a name`, nextStep: '' };
  if (finding.remedy && !finding.held) return { cause: REMEDIES[finding.remedy], nextStep: '' };
  const held = allowed ? undefined : finding.held;
  if (held === 'base' && finding.replacement)
    return {
      cause: 'the new address would lead elsewhere under a <base> or in a feed',
      nextStep: 'Give --copy-url as an https URL, or change it by hand.',
    };
  const detail = held
    ? (heldBy ?? (held === 'derived' ? 'a digest that cannot be renewed' : undefined))
    : finding.detail;
  const [cause, nextStep = ''] = held
    ? HOLDS[held]
    : reason
      ? REASONS[reason]
      : allowed
        ? REASONS.allowed
        : UNVERIFIED[kind];
  const suffix = detail && !held && !cause.includes('{}') ? ` (${detail})` : '';
  const obstacle = finding.obstacle ? `; not mended, since ${finding.obstacle}` : '';
  return {
    cause: cause.replace('{}', () => detail ?? '') + suffix + obstacle,
    nextStep: nextStepFor(finding, nextStep),
  };
}

/** The URL, its kind, the cause and the next step, on one line. */
export function sentenceFor(finding: Finding): string {
  const { cause, nextStep } = adviceFor(finding);
  return `${finding.url} (${finding.kind}): ${cause}. ${nextStep}`.trim();
}
