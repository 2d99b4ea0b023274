// What the statements of a wp-config.php do to its settings, and what they might do that cannot be
// told by reading.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { isMember, type Statement, shapeOf, statementsOf, stringOf } from './php.js';

export const PREFIX = '$table_prefix';

export type Effect =
  /** `isCertain` says that the statement always runs, and does nothing else. */
  | { is: 'setting'; name: string; expression: string[]; isCertain: boolean }
  /** Something that could set anything, or skip what follows. `what` names it for a message. */
  | { is: 'doubt'; what: string; inFunction: boolean }
  /** WordPress starts here, and opens the database. */
  | { is: 'start' };

const INCLUDE = /^(?:include|require)(?:_once)?$/;
const UNFORESEEABLE = /^(?:eval|extract|parse_str|goto|namespace|__halt_compiler|putenv)$/;
const BESIDE = /^(?:__dir__|dirname\(__file__\))\.S$/;
/**
 * The official Docker image's wp-config.php ends with this statement, which runs the code in an
 * environment variable.
 */
const DOCKER_EXTRA = 'if($configextra=getenv_docker(S,S)){eval($configextra);}';
/**
 * Matches the names of settings that can affect which database is used. An environment variable
 * counts, unless it describes the request.
 */
const BEARS_ON_DATABASE = /^(?:DB_|MYSQL_|\$|_ENV|_SERVER\[(?!HTTP|SERVER_|REMOTE_))/;
const MOST_NESTED = 4;

/** The tokens from `start` up to the comma, bracket or semicolon that ends the expression. */
function expressionAt(tokens: readonly string[], start: number): string[] {
  let depth = 0;
  let end = start;
  for (; end < tokens.length; end++) {
    const token = tokens[end] as string;
    if (depth === 0 && /^[,;)\]}]$/.test(token)) break;
    if (/^[([{]$/.test(token)) depth++;
    else if (/^[)\]}]$/.test(token)) depth--;
  }
  return tokens.slice(start, end);
}

/**
 * The path of an included file. Returns undefined if the name is computed, or is looked up along
 * PHP's include path.
 */
function includedPath(expression: readonly string[], folder: string): string | undefined {
  const shape = shapeOf(expression).replace(/^\((.*)\)$/, '$1');
  const name = expression.map(stringOf).findLast((one) => one !== undefined) ?? '';
  const isBeside =
    BESIDE.test(shape) || (shape === 'abspath.S' && existsSync(join(folder, 'wp-load.php')));
  if (isBeside) return join(folder, name);
  return shape === 'S' && isAbsolute(name) ? name : undefined;
}

/** Whether other code, such as a file of salts, is known to leave the database's settings alone. */
function isHarmless(source: string, path: string, depth: number): boolean {
  const effects = depth < MOST_NESTED ? effectsOf(source, path, depth + 1) : undefined;
  return Boolean(
    effects?.every((effect) => effect.is === 'setting' && !BEARS_ON_DATABASE.test(effect.name)),
  );
}

function effectOfInclude(
  expression: readonly string[],
  path: string,
  depth: number,
): Effect | string | undefined {
  if (expression.some((token) => /(?:^|\/)wp-settings\.php$/.test(stringOf(token) ?? '')))
    return { is: 'start' };
  const included = includedPath(expression, dirname(path));
  try {
    return included && isHarmless(readFileSync(included, 'utf8'), included, depth)
      ? undefined
      : 'an include';
  } catch {
    // A file that cannot be read here may well exist on the server, and could set anything.
    return 'an include';
  }
}

function effectOfDefine(tokens: readonly string[], at: number): Effect | string {
  const name = stringOf(tokens[at + 2]);
  if (name === undefined || tokens[at + 3] !== ',') return 'a define() whose name is worked out';
  const expression = expressionAt(tokens, at + 4);
  const around = `${tokens.slice(0, at).join('')} ${tokens.slice(at + 4 + expression.length).join('')}`;
  return { is: 'setting', name, expression, isCertain: /^@?\\? ,?\)$/.test(around) };
}

function effectOfPrefix(tokens: readonly string[], at: number): Effect | undefined {
  const isOnlyRead =
    tokens[at + 1] === '.' || (tokens[at - 1] === '.' && !tokens[at + 1]?.endsWith('='));
  if (isOnlyRead) return undefined;
  const isCertain = at === 0 && tokens[1] === '=';
  return { is: 'setting', name: PREFIX, expression: tokens.slice(at + 2), isCertain };
}

/** The effect of the token at `at`. A string result names a construct whose effect is unknown. */
function effectAt(
  statement: Statement,
  at: number,
  path: string,
  depth: number,
): Effect | string | undefined {
  const { tokens, inFunction } = statement;
  const token = tokens[at] as string;
  const word = isMember(tokens, at) ? '' : token.toLowerCase();
  if (word === 'define' && tokens[at + 1] === '(') return effectOfDefine(tokens, at);
  if (token === PREFIX || stringOf(token) === 'table_prefix') return effectOfPrefix(tokens, at);
  if (tokens[0]?.toLowerCase() === 'const' && tokens[at + 1] === '=')
    return {
      is: 'setting',
      name: token,
      expression: expressionAt(tokens, at + 2),
      isCertain: true,
    };
  if (INCLUDE.test(word)) return effectOfInclude(expressionAt(tokens, at + 1), path, depth);
  if (
    /^\$_(?:ENV|SERVER)$/.test(token) &&
    shapeOf(tokens.slice(at + 1, at + 5)).match(/^\[S\](?:\?\?|\.)?=$/)
  )
    return {
      is: 'setting',
      name: `${token}[${stringOf(tokens[at + 2])}]`.slice(1),
      expression: [],
      isCertain: false,
    };
  if (word === 'eval' && shapeOf(tokens) === DOCKER_EXTRA) {
    const code = fromDocker(stringOf(tokens[6]) ?? '') ?? stringOf(tokens[8]);
    if (isHarmless(`<?php ${code}`, path, depth)) return undefined;
  }
  if (UNFORESEEABLE.test(word)) return word;
  if (token === '$' || (token === '$GLOBALS' && stringOf(tokens[at + 2]) === undefined))
    return 'a variable whose name is worked out';
  if (word === 'define' || stringOf(token)?.toLowerCase() === 'define')
    return 'an indirect call of define()';
  // An exit under a condition ends the request, and so no other database is opened in its place.
  const leaves =
    word === 'return'
      ? !inFunction.has(at) && depth === 0
      : at === 0 && /^(?:exit|die)$/.test(word);
  return leaves ? `an early ${word}` : undefined;
}

/** Mimics the Docker image's `getenv_docker`, which prefers the file that `NAME_FILE` names. */
export function fromDocker(variable: string): string | undefined {
  const secret = process.env[`${variable}_FILE`];
  return secret ? readFileSync(secret, 'utf8').replace(/[\r\n]+$/, '') : process.env[variable];
}

/** The effects in source order. Returns undefined if a bracket, block or string is not closed. */
export function effectsOf(source: string, path: string, depth = 0): Effect[] | undefined {
  return statementsOf(source)?.flatMap((statement) =>
    statement.tokens.flatMap((_, at): Effect | [] => {
      const effect = effectAt(statement, at, path, depth);
      const inFunction = statement.inFunction.has(at);
      if (typeof effect === 'string') return { is: 'doubt', what: effect, inFunction };
      return effect?.is === 'start' && inFunction
        ? { is: 'doubt', what: 'an include', inFunction }
        : (effect ?? []);
    }),
  );
}
