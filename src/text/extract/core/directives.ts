// The `try-https-ignore-…` comments. They are searched for in the raw text, so they work in the
// comments of any syntax.
import { endOfMatch } from '../../../base/regexp.js';
import type { Occurrence } from './occurrence.js';

const DIRECTIVE = /try-https-ignore-(next-line|line|start|end|file)(?![\w-])/g;
const LINE_END = /\r\n?|\n|$/g;

/** Follows the directives through a text that may come in pieces. */
export class Directives {
  /** How many line ends must still pass before URLs count again. */
  private lines = 0;

  /** Sets `ignored` on the occurrences that a directive covers. They must be in ascending order. */
  mark(text: string, occurrences: readonly Occurrence[]): void {
    if (this.lines === 0 && !text.includes('try-https-ignore-')) return;
    let at = 0;
    let next = 0;
    const ignoreUpTo = (limit: number): void => {
      let end = this.lines === Number.POSITIVE_INFINITY ? limit : at;
      while (this.lines > 0 && end < limit) {
        const lineEnd = endOfMatch(LINE_END, text, end);
        if (lineEnd <= limit && /[\r\n]/.test(text.charAt(lineEnd - 1))) this.lines--;
        end = Math.min(lineEnd, limit);
      }
      for (
        let occurrence = occurrences[next];
        occurrence && occurrence.start < limit;
        occurrence = occurrences[++next]
      )
        occurrence.ignored ||= occurrence.start < end;
      at = limit;
    };
    for (const { 1: name, index } of text.matchAll(DIRECTIVE)) {
      ignoreUpTo(index);
      const lineStart =
        name === 'line'
          ? Math.max(text.lastIndexOf('\n', index), text.lastIndexOf('\r', index))
          : index;
      const from = name === 'file' ? 0 : lineStart;
      for (let back = next - 1; (occurrences[back]?.start ?? -1) >= Math.max(from, 0); back--)
        (occurrences[back] as Occurrence).ignored = true;
      const lines = name === 'line' ? 1 : name === 'next-line' ? 2 : Number.POSITIVE_INFINITY;
      this.lines = name === 'end' ? 0 : Math.max(this.lines, lines);
    }
    ignoreUpTo(text.length);
  }
}
