// A unified diff. A rewrite never adds or removes a line, so the two sides are compared line by
// line. All strings here hold one byte in each character, which keeps the patch exact in any
// encoding.

const CONTEXT = 3;

const SPECIAL = /[\0-\x1f"\\\x7f]/g;

export function quotedPath(path: string): string {
  const escaped = path.replace(
    SPECIAL,
    (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
  return escaped === path ? path : `"${escaped}"`;
}

function header(side: string, name: string): string {
  const path = quotedPath(`${side}/${name}`);
  return path.includes(' ') && !path.endsWith('"') ? `${path}\t` : path;
}

const marked = (mark: string, line: string): string =>
  line.endsWith('\n') ? mark + line : `${mark}${line}\n\\ No newline at end of file\n`;

/** A patch that replaces every line of a file, or creates the file if `before` is undefined. */
export function wholeFilePatch(name: string, before: string | undefined, after: string): string {
  const old = before?.split(/(?<=\n)/) ?? [];
  const fresh = after.split(/(?<=\n)/);
  return [
    `--- ${before === undefined ? '/dev/null' : header('a', name)}\n+++ ${header('b', name)}\n`,
    `@@ -${Math.min(1, old.length)},${old.length} +1,${fresh.length} @@\n`,
    ...old.map((line) => marked('-', line)),
    ...fresh.map((line) => marked('+', line)),
  ].join('');
}

export class PatchBuilder {
  private readonly output: string[] = [];
  /** The unfinished last line, which the next chunk continues. */
  private carried: [before: string, after: string] = ['', ''];
  private line = 0;
  private hunk?: { first: number; lines: string[] };
  /** The lines since the last change, kept to serve as context. */
  private unchanged: string[] = [];

  constructor(private readonly name: string) {}

  add(before: string, after: string): void {
    const old = before.split(/(?<=\n)/);
    const changed = after.split(/(?<=\n)/);
    for (const [index, line] of old.entries()) {
      this.carried = [this.carried[0] + line, this.carried[1] + (changed[index] ?? '')];
      if (line.endsWith('\n')) this.endLine();
    }
  }

  /** The patch in pieces, or none if nothing changed. */
  finish(): string[] {
    if (this.carried[0]) this.endLine();
    this.closeHunk();
    return this.output.length > 0
      ? [`--- ${header('a', this.name)}\n+++ ${header('b', this.name)}\n`, ...this.output]
      : [];
  }

  private endLine(): void {
    const [before, after] = this.carried;
    this.carried = ['', ''];
    this.line++;
    if (before === after) {
      if (this.unchanged.push(marked(' ', before)) <= 2 * CONTEXT) return;
      this.closeHunk();
      this.unchanged = this.unchanged.slice(-CONTEXT);
      return;
    }
    const context = this.hunk ? this.unchanged : this.unchanged.slice(-CONTEXT);
    this.hunk ??= { first: this.line - context.length, lines: [] };
    this.hunk.lines.push(...context, marked('-', before) + marked('+', after));
    this.unchanged = [];
  }

  private closeHunk(): void {
    if (!this.hunk) return;
    const lines = [...this.hunk.lines, ...this.unchanged.slice(0, CONTEXT)];
    const range = `${this.hunk.first},${lines.length}`;
    this.output.push(`@@ -${range} +${range} @@\n`);
    for (const line of lines) this.output.push(line);
    this.hunk = undefined;
  }
}
