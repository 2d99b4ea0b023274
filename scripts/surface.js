// What programs can rely on in a built tree, one fact to a line: exports, types, commands, flags and settings.
// `node scripts/surface.js > test/fixtures/release-VERSION/surface.txt` records a release.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

const root = resolve(process.argv[2] ?? '.');
const readJson = (name) => JSON.parse(readFileSync(join(root, name), 'utf8'));
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
const { exports: entryPoints, bin } = readJson('package.json');
const lines = new Set();

const typed = Object.entries(entryPoints).filter(([, target]) => target.types);
const declarationsOf = (target) => join(root, target.types.default);
const program = ts.createProgram(
  typed.map(([, target]) => declarationsOf(target)),
  {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  },
);
const checker = program.getTypeChecker();
const isOurs = (symbol) =>
  symbol?.declarations?.some((one) => one.getSourceFile().fileName.includes('/dist/types/'));

/** A type that has been described under an exported name is only named from then on. */
function describe(path, type, named, within = []) {
  const deeper = (suffix, inner) => describe(path + suffix, inner, named, [...within, type]);
  if (within.includes(type) || (within.length > 0 && named.has(type))) {
    lines.add(`${path}: ${named.get(type) ?? 'itself'}`);
  } else if (type.isUnion() || type.isIntersection()) {
    for (const member of type.types) deeper('', member);
  } else if (checker.isArrayType(type) || type.symbol?.name === 'Promise') {
    deeper(checker.isArrayType(type) ? '[]' : ' resolves', checker.getTypeArguments(type)[0]);
  } else if (
    type.flags & ts.TypeFlags.Object &&
    (isOurs(type.symbol) || type.objectFlags & ts.ObjectFlags.Mapped)
  ) {
    for (const field of type.getProperties())
      deeper(`.${field.name}`, checker.getTypeOfSymbol(field));
    for (const call of type.getCallSignatures()) {
      for (const [index, parameter] of call.parameters.entries())
        deeper(`(${index + 1})`, checker.getTypeOfSymbol(parameter));
      deeper('()', call.getReturnType());
    }
  } else {
    lines.add(`${path}: ${type.symbol?.name ?? checker.typeToString(type)}`);
  }
}

for (const path of Object.keys(entryPoints)) lines.add(`entry ${path}`);
for (const [path, target] of typed) {
  const entry = `try-https${path.slice(1)}`;
  const keys = node(
    '--input-type=module',
    '-e',
    `console.log(Object.keys(await import('${entry}')).join(' '))`,
  );
  for (const key of keys.trim().split(' ')) lines.add(`${entry} exports ${key}`);

  const module = checker.getSymbolAtLocation(program.getSourceFile(declarationsOf(target)));
  const types = checker.getExportsOfModule(module).map((exported) => {
    const symbol =
      exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const isType = Boolean(symbol.flags & ts.SymbolFlags.Type);
    return [
      isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol),
      exported.name,
      isType,
    ];
  });
  const named = new Map(types.filter(([, , isType]) => isType));
  for (const [type, name] of types) describe(`${entry} ${name}`, type, named);
}

const help = (...command) => node(bin['try-https'], ...command, '--help');
for (const command of /^Commands:\n(.*?)\n\n/ms.exec(help())[1].match(/(?<=^ {2})(?!help)\w+/gm)) {
  const text = help(command);
  lines.add(`command ${/^Usage: try-https (.*)/.exec(text)[1]}`);
  for (const entry of text.split(/\n(?= {2}-)|\n\n/).filter((one) => one.startsWith('  -'))) {
    const [, flags, value = ''] = /^ {2}((?:-\w, )?--[\w-]+)( [<[]\S+)?/.exec(entry);
    for (const flag of flags.split(', '))
      lines.add(`${command} ${flag}${value.replace(/[\w-]+/, 'value')}`);
    const choices = /choices:(.*?)(?:default:|\))/s.exec(entry)?.[1].match(/[\w-]+/g) ?? [];
    for (const choice of choices)
      lines.add(`${command} ${flags.split(', ').at(-1)} takes ${choice}`);
  }
}

for (const [key, { type, enum: choices }] of Object.entries(
  readJson('dist/config.schema.json').properties,
))
  for (const accepted of choices ?? [type]) lines.add(`setting ${key}: ${accepted}`);

console.log([...lines].sort().join('\n'));
