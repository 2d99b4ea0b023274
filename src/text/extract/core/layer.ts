// Tracks nested escaping, such as HTML in JSON in SQL, so that an edit is escaped to fit its place.

export interface Escapes {
  /** Matches one escape sequence, and must have the `g` flag. */
  pattern: RegExp;
  decode(sequence: string): string;
  /**
   * Escapes text for this syntax. The text is always ASCII with no quote, bracket or backslash.
   * Without this function it is written as it is.
   */
  encode?(text: string): string;
}

/** The escapes between a passage and the file, innermost first. */
export interface Layer {
  escapes: Escapes;
  outer?: Layer;
}

/** Escapes text of this layer to the form that it has in the file. */
export const encodeIn = (layer: Layer | undefined, text: string): string =>
  layer ? encodeIn(layer.outer, layer.escapes.encode?.(text) ?? text) : text;

/** Unescapes text of the file to the form that it has in this layer. */
export const decodeIn = (layer: Layer | undefined, text: string): string =>
  layer
    ? decodeIn(layer.outer, text).replace(layer.escapes.pattern, (sequence) =>
        layer.escapes.decode(sequence),
      )
    : text;
