const LINE_END = /\r\n?|\n/g;

/** Counts lines and columns forward through the parts of a file. LF, CRLF and a lone CR each end a line. */
export class PositionCounter {
  line = 1;
  private text = '';
  private hasLoneReturns = false;
  /** Negative while the line began in an earlier part. */
  private lineStart = 0;
  private nextLineStart = Number.POSITIVE_INFINITY;

  startPart(text: string): void {
    if (this.text) this.columnAt(this.text.length);
    this.lineStart -= this.text.length;
    this.text = text;
    this.hasLoneReturns = text.includes('\r') && /\r(?!\n)/.test(text);
    this.findNextLine(0);
  }

  /** Moves `line` along too. Offsets must ascend. */
  columnAt(offset: number): number {
    while (this.nextLineStart <= offset) {
      this.line++;
      this.lineStart = this.nextLineStart;
      this.findNextLine(this.lineStart);
    }
    return offset - this.lineStart + 1;
  }

  private findNextLine(from: number): void {
    LINE_END.lastIndex = from;
    const next = this.hasLoneReturns
      ? Number(LINE_END.test(this.text)) * LINE_END.lastIndex
      : this.text.indexOf('\n', from) + 1;
    this.nextLineStart = next || Number.POSITIVE_INFINITY;
  }
}
