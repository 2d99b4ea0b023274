// Imports point one way, toward `model` and `rules`, and never form a cycle. The pure parts use nothing of Node's.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

const root = process.argv[2] ?? 'src';

const BASE = ['model', 'errors', 'options', 'groups', 'regexp'];
const TEXT = [...BASE, 'rules', 'extract', 'depend', 'rewrite'];
const CLIENT = [...TEXT, 'concurrency', 'storage', 'files', 'net'];
const PROBER = [...CLIENT, 'verify'];
const READER = ['model', 'regexp', 'rules', 'extract/core'];
const AUDIT = [...CLIENT, 'causes', 'audit/settings', 'audit/visit', 'audit/fetcher', 'audit/report'];

/** What each part may import, besides itself. A file belongs to the longest name that covers it. */
const MAY_IMPORT = {
  model: [],
  concurrency: [],
  groups: [],
  regexp: [],
  errors: [],
  options: ['errors'],
  rules: ['model', 'errors', 'regexp'],
  extract: [...READER, 'database/dump'],
  'extract/core': READER,
  'extract/code': READER,
  'extract/data': READER,
  'extract/markup': READER,
  'extract/styles': READER,
  'extract/documents': [...READER, 'extract/data/yaml', 'extract/markup/components'],
  depend: [...BASE, 'rules', 'extract'],
  rewrite: TEXT,
  'report/wording': [...BASE, 'rules/urls', 'audit/report'],
  'report/formats': [...BASE, 'report/wording', 'database/wording', 'audit/report', 'verify/explanation'],
  'database/wording': [...BASE, 'report/wording', 'database'],
  storage: BASE,
  ci: [...BASE, 'storage'],
  files: [...TEXT, 'storage', 'database/dump', 'database/facts', 'database/schema'],
  'database/schema': [],
  database: [...TEXT, 'storage', 'files'],
  net: CLIENT,
  verify: PROBER,
  'verify/judge': [...TEXT, 'net/answers'],
  scan: [...TEXT, 'files', 'database'],
  remedies: [...PROBER, 'report/wording/terminal'],
  fix: [...PROBER, 'scan', 'remedies', 'database'],
  explain: [...PROBER, 'report'],
  causes: CLIENT,
  audit: [...PROBER, 'scan', 'causes'],
  'audit/settings': PROBER,
  'audit/observe': AUDIT,
  'audit/crawl': [...AUDIT, 'audit/observe/auditors', 'audit/score'],
  'audit/score': [...BASE, 'rules', 'causes/facts', 'net/routes/owners', 'audit/visit', 'audit/report'],
  server: TEXT,
  configs: [...BASE, 'server/header-values'],
  check: [...CLIENT, 'verify/judge', 'server', 'causes', 'audit/observe/sources'],
  collect: [...BASE, 'rules', 'storage'],
  dom: ['rules', 'browser'],
  bundlers: [...TEXT, 'files', 'report'],
  index: ['model', 'scan', 'net', 'verify', 'remedies', 'fix', 'explain', 'audit'],
  insecurity: TEXT,
  middleware: ['server'],
  collector: [...BASE, 'rules', 'collect'],
  browser: ['dom'],
  plugin: ['bundlers'],
  stream: [...TEXT, 'files'],
  cli: [
    ...PROBER,
    'scan',
    'remedies',
    'fix',
    'explain',
    'audit',
    'server',
    'configs',
    'database/wording',
    'check',
    'causes',
    'collect',
    'collector',
    'report',
    'ci',
  ],
};
const PURE = [
  ...TEXT,
  'database/schema',
  'database/rule',
  'database/checks',
  'database/layouts',
  'database/live/table',
  'verify/judge',
  'audit/score',
  'server',
  'dom',
  'browser',
  'middleware',
  'insecurity',
];

const covers = (part, module) => `${module}/`.startsWith(`${part}/`);
const partsLongestFirst = Object.keys(MAY_IMPORT).sort((a, b) => b.length - a.length);

function refuse(message) {
  console.error(message);
  process.exitCode = 1;
}

const importsOf = new Map();
for (const file of readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
  const module = file.replaceAll(sep, '/').slice(0, -'.ts'.length);
  const part = partsLongestFirst.find((name) => covers(name, module));
  const allowed = part ? [part, ...MAY_IMPORT[part]] : [];
  importsOf.set(module, []);
  for (const [statement, target] of readFileSync(`${root}/${file}`, 'utf8').matchAll(
    /(?:^(?:import|export)\b[^;'(=]*from |^import |\bimport\()'([^']+)'/gm,
  )) {
    if (target.startsWith('.')) {
      const other = posix.join(posix.dirname(module), target).slice(0, -'.js'.length);
      importsOf.get(module).push(other);
      if (!allowed.some((name) => covers(name, other))) refuse(`${module} may not import ${other}`);
    } else if (target.startsWith('node:') && !statement.startsWith('import type')) {
      if (PURE.some((name) => covers(name, module))) refuse(`${module} may not import ${target}`);
    }
  }
}

const cleared = new Set();
function refuseCycles(module, trail) {
  if (trail.includes(module)) return refuse(`a cycle: ${[...trail.slice(trail.indexOf(module)), module].join(' > ')}`);
  if (cleared.has(module)) return;
  for (const other of importsOf.get(module) ?? []) refuseCycles(other, [...trail, module]);
  cleared.add(module);
}
for (const module of importsOf.keys()) refuseCycles(module, []);
