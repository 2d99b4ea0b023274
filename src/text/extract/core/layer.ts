export interface Escapes {
  /** Global. */
  pattern: RegExp;
  decode(sequence: string): string;
  /** Writes plain ASCII with no quote, bracket or backslash in it. Default: as it is. */
  encode?(text: string): string;
}

/** The escapes between a passage and the file, innermost first. */
export interface Layer {
  escapes: Escapes;
  outer?: Layer;
}

/** How text in this layer is written in the file. */
export const encodeIn = (layer: Layer | undefined, text: string): string =>
  layer ? encodeIn(layer.outer, layer.escapes.encode?.(text) ?? text) : text;

/** How text of the file reads in this layer. */
export const decodeIn = (layer: Layer | undefined, text: string): string =>
  layer
    ? decodeIn(layer.outer, text).replace(layer.escapes.pattern, (sequence) =>
        layer.escapes.decode(sequence),
      )
    : text;
