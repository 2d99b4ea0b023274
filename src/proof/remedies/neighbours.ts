// Finds what a script loads relative to its own URL. A copy has another URL, and would not find it.
import jsTokens from 'js-tokens';

/**
 * Matches the imports that would break in a copy: relative paths and http URLs. A bare name is
 * resolved by an import map, and an https URL works from anywhere.
 */
const NEEDS_BASE = /^["'`](?:\.{0,2}\/|http:)/i;

export function neighbourOf(script: string): string | undefined {
  if (!/\b(?:import|export|currentScript)\b/.test(script)) return undefined;
  let second = '';
  let last = '';
  for (const { type, value } of jsTokens(script)) {
    if (/Space|Terminator|Comment/.test(type)) continue;
    const isString = type === 'StringLiteral' || type === 'NoSubstitutionTemplate';
    const isCalled = second === 'import' && last === '(';
    if (isString && (isCalled || last === 'import' || last === 'from') && NEEDS_BASE.test(value))
      return value.slice(1, -1);
    if (isCalled && !isString) return 'a module that it names as it runs';
    if (value === 'currentScript' || (second === 'import' && value === 'meta'))
      return 'its own address';
    // A method call such as `loader.import()` is not an import.
    second = last;
    last = last === '.' && value === 'import' ? '' : value;
  }
  return undefined;
}
