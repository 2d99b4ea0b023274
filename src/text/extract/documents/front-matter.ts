import type { Passage } from '../core/passage.js';
import { readYaml } from '../data/yaml.js';

const FRONT_MATTER = /^(---|\+\+\+)[ \t]*(?=[\r\n])(.*?)[\r\n](?:\1|\.\.\.)[ \t]*(?=[\r\n]|$)/s;

/** Reads a YAML or TOML header, and gives the rest. */
export function readFrontMatter(passage: Passage): Passage {
  const match = FRONT_MATTER.exec(passage.text);
  // Two horizontal rules with prose between them are not front matter, so a key is required.
  if (!match || !/^[ \t]*["']?[\w$@[][^\r\n]*?(?::\s|:$|=)/m.test(match[2] ?? '')) return passage;
  const header = passage.slice(3, match[0].trimEnd().length - 3).inside('front matter');
  if (match[1] === '---') readYaml(header);
  else header.readAs('toml');
  return passage.slice(match[0].length);
}
