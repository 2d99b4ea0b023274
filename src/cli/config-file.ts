// Reads try-https.config.json or package.json, whose settings fill in for flags not given.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Command } from 'commander';
import leven from 'leven';
import { messageOf, UsageError } from '../base/errors.js';
import { PROPERTIES, type Property } from './config-schema.js';

const FILE = 'try-https.config.json';
const KEY = 'try-https';
/** These settings are paths, which are relative to the file that holds them. */
const PATHS = new Set(['include', 'cacert', 'hstsPreload', 'baseline', 'copyTo']);
/** A flag adds to these lists. Replacing them would expose what the project has left out. */
const CUMULATIVE = new Set(['exclude', 'allow']);
/**
 * These settings apply only to commands that report findings, which are those with `--baseline`.
 * `check` has flags of the same names, but with its own formats and levels.
 */
const ABOUT_FINDINGS = new Set(['format', 'failOn']);

function readJson(path: string): unknown {
  try {
    const bytes = readFileSync(path);
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    return JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (error) {
    throw new UsageError(`${path} cannot be read as JSON (${messageOf(error)})`);
  }
}

function findSettings(given: string | undefined): { path: string; settings: unknown } | undefined {
  const inManifest = (path: string): unknown =>
    (readJson(path) as Record<string, unknown> | null)?.[KEY];
  if (given !== undefined)
    return {
      path: given,
      settings: given.endsWith('package.json') ? inManifest(given) : readJson(given),
    };
  if (existsSync(FILE)) return { path: FILE, settings: readJson(FILE) };
  // A package.json that does not mention try-https is not parsed, so a broken one is no error.
  if (!existsSync('package.json') || !readFileSync('package.json', 'utf8').includes(`"${KEY}"`))
    return undefined;
  const settings = inManifest('package.json');
  return settings === undefined ? undefined : { path: 'package.json', settings };
}

function nearMiss(key: string): string {
  const plain = key.replace(/[-_]/g, '').toLowerCase();
  const [distance, name] = Object.keys(PROPERTIES)
    .map((known) => [leven(plain, known.toLowerCase()), known] as const)
    .reduce((best, next) => (next[0] < best[0] ? next : best));
  return distance <= Math.max(2, plain.length / 3)
    ? `Did you mean "${name}"?`
    : `The keys are ${Object.keys(PROPERTIES).join(', ')}.`;
}

/** Says what the value should have been, such as "a string". Gives false if it is valid. */
function unmet(
  value: unknown,
  { type, enum: choices, minimum = 0, additionalProperties }: Property,
): string | false {
  if (additionalProperties) {
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value);
    const isValid =
      isTable && Object.values(value).every((one) => additionalProperties.enum.includes(one));
    return !isValid && `an object whose values are among ${additionalProperties.enum.join(', ')}`;
  }
  if (choices) return !choices.includes(value as string) && `one of ${choices.join(', ')}`;
  if (type === 'array')
    return (
      !(Array.isArray(value) && value.every((item) => typeof item === 'string')) &&
      'a list of strings'
    );
  if (type === 'integer')
    return (
      !(Number.isInteger(value) && Number(value) >= minimum) && `a whole number, ${minimum} or more`
    );
  return typeof value !== type && (type === 'boolean' ? 'true or false' : 'a string');
}

function checked(settings: unknown, path: string): [string, unknown][] {
  if (typeof settings !== 'object' || settings === null || Array.isArray(settings))
    throw new UsageError(`${path}: the settings must be an object`);
  if (Number((settings as { version?: unknown }).version) > 1)
    throw new UsageError(`${path} is for a later release of try-https; upgrade to read it`);
  for (const [key, value] of Object.entries(settings)) {
    if (!Object.hasOwn(PROPERTIES, key))
      throw new UsageError(`${path}: unknown key "${key}". ${nearMiss(key)}`);
    const expected = unmet(value, PROPERTIES[key] as Property);
    if (expected) throw new UsageError(`${path}: "${key}" must be ${expected}`);
  }
  return Object.entries(settings);
}

export function applyConfig(command: Command): void {
  const names = new Set(command.options.map((option) => option.attributeName()));
  const given = command.getOptionValue('config') as string | false | undefined;
  const found = names.has('config') && given !== false ? findSettings(given) : undefined;
  if (!found) return;
  const fromHere = (path: string): string =>
    isAbsolute(path) ? path : join(dirname(found.path), path);
  // A pattern with no slash matches at any depth, wherever the file is.
  const patternFromHere = (pattern: string): string =>
    pattern.includes('/') ? fromHere(pattern) : pattern;

  for (const [key, written] of checked(found.settings, found.path)) {
    if (!names.has(key) || (ABOUT_FINDINGS.has(key) && !names.has('baseline'))) continue;
    // The collector's --site takes patterns, in which site.test does not cover www.site.test as it
    // does in the setting.
    if (key === 'site' && command.name() === 'collect') continue;
    let value = written;
    if (PATHS.has(key))
      value = Array.isArray(written) ? written.map(fromHere) : fromHere(written as string);
    if (key === 'exclude') value = (written as string[]).map(patternFromHere);
    if (key === 'roles')
      value = Object.fromEntries(
        Object.entries(written as object).map(([pattern, role]) => [
          patternFromHere(pattern),
          role,
        ]),
      );
    const isGiven =
      command.getOptionValueSource(key) === 'cli' || (key === 'include' && command.args.length > 0);
    if (!isGiven) command.setOptionValue(key, value);
    else if (key === 'roles')
      command.setOptionValue(key, { ...(value as object), ...command.getOptionValue(key) });
    else if (CUMULATIVE.has(key))
      command.setOptionValue(key, [...(value as string[]), ...command.getOptionValue(key)]);
  }
}

/**
 * The file that holds the settings, or the one to create, and the keys that lead to the settings
 * within that file.
 */
export function placeOfSettings(given: string | undefined): { path: string; keys: string[] } {
  const path = findSettings(given)?.path ?? FILE;
  return { path, keys: path.endsWith('package.json') ? [KEY] : [] };
}
