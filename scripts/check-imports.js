// Imports point one way, toward `model` and `rules`, and the pure layers use nothing of Node's.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const BASE = ['model', 'options', 'version'];
const TEXT = [...BASE, 'rules', 'extract', 'rewrite'];
const PROBER = [...TEXT, 'concurrency', 'files', 'net', 'verify'];

/** What each folder or top-level file of src/ may import, besides itself. */
const MAY_IMPORT = {
  model: [],
  version: [],
  options: ['model'],
  rules: ['model'],
  extract: ['model', 'rules'],
  rewrite: TEXT,
  report: BASE,
  ci: BASE,
  files: TEXT,
  concurrency: [],
  net: PROBER,
  verify: PROBER,
  scan: [...TEXT, 'files'],
  fix: [...PROBER, 'scan'],
  audit: [...PROBER, 'scan'],
  server: TEXT,
  check: [...PROBER, 'server'],
  collect: [...BASE, 'rules'],
  dom: ['rules', 'browser'],
  build: [...TEXT, 'report'],
  index: ['model', 'net', 'scan', 'verify', 'fix', 'audit'],
  insecurity: TEXT,
  middleware: ['server'],
  collector: [...BASE, 'rules', 'collect'],
  browser: ['dom'],
  plugin: ['build'],
  stream: [...TEXT, 'files'],
  cli: [...PROBER, 'scan', 'fix', 'audit', 'server', 'check', 'collect', 'collector', 'report', 'ci'],
};
const PURE = new Set([...TEXT, 'server', 'dom', 'browser', 'middleware', 'insecurity']);

const layerOf = (path) => relative('src', path).split(/[\\/.]/)[0];

for (const name of readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'))) {
  const path = join('src', name);
  const layer = layerOf(path);
  for (const [statement, target] of readFileSync(path, 'utf8').matchAll(
    /(?:^(?:import|export)\b[^;'(=]*from |\bimport\()'([^']+)'/gm,
  )) {
    const other = target.startsWith('.') && layerOf(join(dirname(path), target));
    const usesNode = target.startsWith('node:') && !statement.startsWith('import type');
    if (other ? other === layer || MAY_IMPORT[layer]?.includes(other) : !(usesNode && PURE.has(layer))) continue;
    console.error(`${path} may not import ${target}`);
    process.exitCode = 1;
  }
}
