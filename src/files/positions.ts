/** Counts lines and columns forward through the parts of a file. LF, CRLF and a lone CR each end a line. */
export class PositionCounter {
  line = 1;
  private text = '';
  private ends = /\r\n?|\n/g;
  /** Negative while the line began in an earlier part. */
  private lineStart = 0;
  private nextLineStart = Number.POSITIVE_INFINITY;

  startPart(text: string): void {
    if (this.text) this.columnAt(this.text.length);
    this.lineStart -= this.text.length;
    this.text = text;
    this.ends.lastIndex = 0;
    this.findNextLine();
  }

  /** Moves `line` along too. Offsets must ascend. */
  columnAt(offset: number): number {
    while (this.nextLineStart <= offset) {
      this.line++;
      this.lineStart = this.nextLineStart;
      this.findNextLine();
    }
    return offset - this.lineStart + 1;
  }

  private findNextLine(): void {
    this.nextLineStart = this.ends.test(this.text) ? this.ends.lastIndex : Number.POSITIVE_INFINITY;
  }
}
