// A statement as a tree of tokens and brackets.
import type { Expression, TableName } from './model.js';

export interface Token {
  type: 'word' | 'name' | 'string' | 'mark';
  /** The token's text, without its quotes. */
  text: string;
}

export type Node = Token | Node[];

/** Nests the tokens by their round brackets. Returns undefined if the brackets do not match. */
export function treeOf(tokens: readonly Token[]): Node[] | undefined {
  const open: Node[][] = [[]];
  for (const token of tokens) {
    const inner = open.at(-1);
    if (token.type === 'mark' && token.text === ')') open.pop();
    else if (token.type !== 'mark' || token.text !== '(') inner?.push(token);
    else if (inner) inner.push(open[open.push([]) - 1] as Node[]);
  }
  return open.length === 1 ? open[0] : undefined;
}

export const isGroup = (node: Node | undefined): node is Node[] => Array.isArray(node);

/** The text of a bare word or a punctuation mark, in lower case. Anything else gives ''. */
export const wordOf = (node: Node | undefined): string =>
  node && !isGroup(node) && (node.type === 'word' || node.type === 'mark')
    ? node.text.toLowerCase()
    : '';

/** The text of a token that can be a name. Strings count, since SQLite accepts them as names. */
export const nameOf = (node: Node | undefined): string | undefined =>
  node && !isGroup(node) && node.type !== 'mark' ? node.text : undefined;

export function splitAtCommas(nodes: readonly Node[]): Node[][] {
  const items: Node[][] = [[]];
  for (const node of nodes) {
    if (wordOf(node) === ',') items.push([]);
    else items.at(-1)?.push(node);
  }
  return items.filter((item) => item.length > 0);
}

export const expressionOf = (nodes: readonly Node[]): Expression =>
  nodes.flatMap((node) => {
    if (isGroup(node)) return ['(', ...expressionOf(node), ')'];
    return node.type === 'string' ? `'${node.text.toLowerCase()}'` : node.text.toLowerCase();
  });

const BEFORE_NAME = new Set(['if', 'not', 'exists', 'only']);

/** Gives the name that starts at `from`, and the index after it. */
export function tableNameAt(
  nodes: readonly Node[],
  from: number,
  schema?: string,
): [TableName | undefined, number] {
  let at = from;
  while (BEFORE_NAME.has(wordOf(nodes[at])) && nameOf(nodes[at + 1]) !== undefined) at++;
  const parts = [nameOf(nodes[at++])];
  for (; wordOf(nodes[at]) === '.'; at += 2) parts.push(nameOf(nodes[at + 1]));
  const name = parts.at(-1);
  return [name === undefined ? undefined : { schema: parts.at(-2) ?? schema, name }, at];
}
