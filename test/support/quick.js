// The rule for `npm run test:quick`: a test file is quick unless it asks for an installed program with `need`, itself
// or through a helper that it imports. Every such test must call `need` anyway, so there is no list to keep.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const CALL_OF_NEED = /\bneed(?:[A-Z]\w*)?\(/;
const RELATIVE_IMPORT = /(?<=^import [^;]*from ')\.[^']+/gm;

function needsProgram(path) {
  // That helper defines `need`, and asks for nothing itself.
  if (basename(path) === 'programs.js') return false;
  const text = readFileSync(path, 'utf8');
  const helpers = (text.match(RELATIVE_IMPORT) ?? [])
    .map((name) => join(dirname(path), name))
    .filter((imported) => basename(dirname(imported)) === 'support');
  return CALL_OF_NEED.test(text) || helpers.some(needsProgram);
}

export const quickTestFiles = () =>
  readdirSync('test', { recursive: true })
    .filter((name) => name.endsWith('.test.js'))
    .map((name) => `test/${name.replaceAll('\\', '/')}`)
    .filter((path) => !needsProgram(path));
