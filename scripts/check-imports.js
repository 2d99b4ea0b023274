// Checks that a module imports only from its own layer and earlier ones, and that imports form no cycle.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

const root = process.argv[2] ?? 'src';

/** From the bottom up. A module belongs to the longest name that covers it, and the entry points lie above them all. */
const LAYERS = [
  'base',
  'base/storage',
  'applications',
  'text/rules',
  'text/extract/core',
  'text/extract/code',
  'text/extract/data',
  'text/extract/markup',
  'text/extract/styles',
  'text/extract/documents',
  'text/extract',
  'text/depend',
  'text/rewrite',
  'text/encoding',
  'proof/net/answers',
  'proof/verify/judge',
  'proof/net',
  'proof/verify',
  'proof/remedies',
  'live-site/causes',
  'live-site/audit',
  'live-site/check',
  'live-site/collect',
  'reports/wording',
  'reports',
  'sources',
  'sources/files',
  'sources/database',
  'serving',
  'jobs',
  'cli',
];

/** These work on plain data alone, or must run in a browser or at the edge. They may not import Node's modules. */
const WITHOUT_NODE = [
  'applications',
  'text/rules',
  'text/extract',
  'text/depend',
  'text/rewrite',
  'proof/verify/judge',
  'live-site/audit/score',
  'sources/database/schema',
  'serving/middleware',
  'serving/browser',
];

const covers = (folder, module) => `${module}/`.startsWith(`${folder}/`);

function layerOf(module) {
  if (!module.includes('/')) return LAYERS.length;
  const [longest] = LAYERS.filter((name) => covers(name, module)).sort(
    (a, b) => b.length - a.length,
  );
  return LAYERS.indexOf(longest);
}

function refuse(message) {
  console.error(message);
  process.exitCode = 1;
}

const importsOf = new Map();
for (const file of readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
  const module = file.replaceAll(sep, '/').slice(0, -'.ts'.length);
  if (layerOf(module) < 0)
    refuse(`${module} is in no layer; add its folder to scripts/check-imports.js`);
  importsOf.set(module, []);
  for (const [statement, target] of readFileSync(`${root}/${file}`, 'utf8').matchAll(
    /(?:^(?:import|export)\b[^;'(=]*from |^import |\bimport\()'([^']+)'/gm,
  )) {
    if (target.startsWith('.')) {
      const other = posix.join(posix.dirname(module), target).slice(0, -'.js'.length);
      importsOf.get(module).push(other);
      if (layerOf(other) > layerOf(module)) refuse(`${module} may not import ${other}`);
    } else if (target.startsWith('node:') && !statement.startsWith('import type')) {
      if (WITHOUT_NODE.some((name) => covers(name, module)))
        refuse(`${module} may not import ${target}`);
    }
  }
}

const cleared = new Set();
function refuseCycles(module, trail) {
  if (trail.includes(module))
    return refuse(`a cycle: ${[...trail.slice(trail.indexOf(module)), module].join(' > ')}`);
  if (cleared.has(module)) return;
  for (const other of importsOf.get(module) ?? []) refuseCycles(other, [...trail, module]);
  cleared.add(module);
}
for (const module of importsOf.keys()) refuseCycles(module, []);
