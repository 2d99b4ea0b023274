// The values that --format and --fail-on take.
import type { Kind } from '../base/model.js';

export const FORMATS = ['text', 'json', 'html', 'sarif', 'github', 'markdown', 'csv'] as const;

/** The mildest kind that each level fails on. */
export const MILDEST = {
  blocked: 'blocked',
  autoupgraded: 'autoupgraded',
  form: 'form',
  mixed: 'form',
  link: 'link',
  text: 'text',
  literal: 'literal',
  any: 'literal',
  none: undefined,
  never: undefined,
} satisfies Record<string, Kind | undefined>;
export const FAIL_LEVELS = Object.keys(MILDEST);
