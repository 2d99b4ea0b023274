// css-tree ships no types for this entry point.
declare module 'css-tree/tokenizer' {
  export function tokenize(
    source: string,
    onToken: (type: number, start: number, end: number) => void,
  ): void;
  export const tokenTypes: Record<
    | 'Ident'
    | 'Function'
    | 'AtKeyword'
    | 'String'
    | 'BadString'
    | 'Url'
    | 'BadUrl'
    | 'Colon'
    | 'Semicolon'
    | 'Comment'
    | `${'Left' | 'Right'}${'SquareBracket' | 'Parenthesis' | 'CurlyBracket'}`,
    number
  >;
}
