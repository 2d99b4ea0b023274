/**
 * Counts lines and columns forward through the parts of a file. LF, CRLF and a lone CR each end a
 * line.
 */
export class PositionCounter {
  line = 1;
  private text = '';
  /** Negative while the line began in an earlier part. */
  private lineStart = 0;
  /** The offsets of the next LF and CR at or after `lineStart`, or else the length of the text. */
  private feed = 0;
  private carriageReturn = 0;

  startPart(text: string): void {
    this.columnAt(this.text.length);
    this.lineStart -= this.text.length;
    this.text = text;
    this.feed = this.find('\n', 0);
    this.carriageReturn = this.find('\r', 0);
  }

  /** Gives the column of `offset`, and advances `line` to it. Offsets must ascend between calls. */
  columnAt(offset: number): number {
    while (this.feed < offset || this.carriageReturn < offset) {
      const isLoneReturn =
        this.carriageReturn < this.feed && this.text.charCodeAt(this.carriageReturn + 1) !== 0x0a;
      this.line++;
      this.lineStart = (isLoneReturn ? this.carriageReturn : this.feed) + 1;
      if (this.feed < this.lineStart) this.feed = this.find('\n', this.lineStart);
      if (this.carriageReturn < this.lineStart)
        this.carriageReturn = this.find('\r', this.lineStart);
    }
    return offset - this.lineStart + 1;
  }

  private find(character: string, from: number): number {
    const at = this.text.indexOf(character, from);
    return at < 0 ? this.text.length : at;
  }
}
