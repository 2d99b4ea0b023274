// The JSON Schema of the configuration. The build publishes it as config.schema.json, and
// config-file.ts checks settings against it.
import { ROLES } from '../base/model.js';
import { FAIL_LEVELS, FORMATS } from './choices.js';

export interface Property {
  description: string;
  type?: 'string' | 'boolean' | 'integer' | 'array' | 'object';
  enum?: readonly (string | number)[];
  minimum?: number;
  items?: { type: 'string' };
  additionalProperties?: { enum: readonly string[] };
}

const text = (description: string): Property => ({ description, type: 'string' });
const yesOrNo = (description: string): Property => ({ description, type: 'boolean' });
const count = (description: string, minimum: number): Property => ({
  description,
  type: 'integer',
  minimum,
});
const list = (description: string): Property => ({
  description,
  type: 'array',
  items: { type: 'string' },
});

export const PROPERTIES: Record<string, Property> = {
  $schema: text('Where this schema is, for editors.'),
  version: { description: 'The version of this format.', enum: [1] },
  include: list('Files, folders or globs to read when the command names none.'),
  exclude: list('Files, folders or globs to leave out. --exclude adds to these.'),
  allow: list('Hosts or URLs to leave as they are. --allow adds to these.'),
  site: list("The site's own hosts. Each is proved once as a whole."),
  roles: {
    description: 'From a path or glob to the role of its files. --roles adds to these.',
    type: 'object',
    additionalProperties: { enum: ROLES },
  },
  protocolRelative: yesOrNo('Also take //host/… in loads and links.'),
  encoding: text('For files that are not UTF-8 and declare nothing.'),
  unsafe: yesOrNo('Also rewrite literals, and what is held as a matter of judgement.'),
  followMoves: yesOrNo('Where a URL has moved for good to an https address, write that address.'),
  copyTo: text('A folder for copies of what is only on http.'),
  copyUrl: text('Where the site serves that folder.'),
  copyScripts: yesOrNo('Copy scripts and SVG too.'),
  archive: yesOrNo('Tell a web archive of each dead URL, and use its capture.'),
  archiveUrl: text('That archive, if it is not the Wayback Machine.'),
  interactive: yesOrNo('Ask about each URL that is left.'),
  assume: list('Hosts that are upgradable without asking.'),
  offline: yesOrNo('Ask no host for proof.'),
  hstsPreload: text("Chromium's HSTS preload list."),
  cache: yesOrNo('Use and keep earlier verdicts.'),
  timeout: count('Milliseconds to wait in each attempt.', 1),
  retries: count('Further attempts after a passing failure.', 0),
  concurrency: count('Requests at once in all.', 1),
  perHost: count('Requests at once to one host.', 1),
  cacert: text('A PEM file of authorities to trust instead of the usual ones.'),
  connectTo: list('Rules of the form HOST1:PORT1:HOST2:PORT2, as in curl.'),
  allowPrivate: yesOrNo('Connect to private and loopback addresses too.'),
  crawl: yesOrNo('In an audit, follow links and sitemaps.'),
  maxPages: count('The most pages to audit.', 1),
  maxDepth: count('The most links to follow from the start.', 0),
  format: { description: 'How to print findings.', enum: FORMATS },
  failOn: { description: 'Exit 1 if findings this bad or worse remain.', enum: FAIL_LEVELS },
  baseline: text('A file of findings that do not fail a run.'),
  verbose: yesOrNo('List each URL that needs you or was mended.'),
  all: yesOrNo('Also list what needs nothing.'),
};

export const SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'try-https configuration',
  type: 'object',
  additionalProperties: false,
  properties: PROPERTIES,
};
