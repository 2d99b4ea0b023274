// The data folder has one reader for each data format: YAML, CSV, serialized PHP, gettext
// catalogues and playlists. A passage goes in, and its URLs are recorded, mostly with the use that
// their key or column suggests. The readers are independent, and this one for YAML is a good one to
// read first. JSON and TOML are read in ../code.

import { type CST, Parser } from 'yaml';
import { holdsOnlyNames } from '../../rules/names.js';
import { readComment } from '../core/comments.js';
import { BACKSLASHES, DOUBLED_APOSTROPHES } from '../core/escapes.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { maskTemplateTags } from '../core/templates.js';
import { containerOfKey, readValue, useOfName, withVocabulary } from '../core/value.js';

interface Place {
  /** The key that the node stands under. */
  name: string;
  /** The node is a key, or lies under one that holds only names. */
  isName: boolean;
  depth: number;
}

const nameOf = (key: CST.Token | null | undefined): string =>
  key && 'source' in key ? key.source.replace(/^["']|["']$/g, '') : '';

function readScalar(value: Passage, { name, isName }: Place): void {
  const container = containerOfKey(name) ?? 'value';
  readValue(value, isName ? 'identifier' : useOfName(value, name), container);
}

function readComments(passage: Passage, tokens: readonly CST.Token[] = []): void {
  const comments = tokens.filter((token): token is CST.SourceToken => token.type === 'comment');
  const first = comments[0];
  const last = comments.at(-1);
  if (!first || !last) return;
  const end = last.offset + last.source.length;
  if (passage.hasHit(first.offset, end)) readComment(passage.slice(first.offset + 1, end));
}

function readNode(passage: Passage, node: CST.Token | null | undefined, place: Place): void {
  if (!node || node.offset > passage.lastHit) return;
  checkNesting(place.depth);
  switch (node.type) {
    case 'document':
      readComments(passage, node.start);
      readNode(passage, node.value, place);
      break;
    case 'block-map':
    case 'block-seq':
    case 'flow-collection':
      for (const { start, key, sep, value } of node.items) {
        const depth = place.depth + 1;
        const isPair = sep?.some((token) => token.type === 'map-value-ind');
        const name = isPair ? nameOf(key) : place.name;
        readComments(passage, start);
        readNode(passage, key, isPair ? { name: 'key', isName: true, depth } : { ...place, depth });
        readComments(passage, sep);
        readNode(passage, value, { name, isName: place.isName || holdsOnlyNames(name), depth });
      }
      break;
    case 'block-scalar': {
      readComments(passage, node.props);
      const last = node.props.at(-1);
      const start = last && 'source' in last ? last.offset + last.source.length : node.offset;
      readScalar(passage.slice(start, start + node.source.length), place);
      break;
    }
    case 'scalar':
    case 'single-quoted-scalar':
    case 'double-quoted-scalar': {
      const start = node.offset;
      const end = node.offset + node.source.length;
      if (!passage.hasHit(start, end)) break;
      const escapes = node.type === 'single-quoted-scalar' ? DOUBLED_APOSTROPHES : BACKSLASHES;
      const closed = node.source.endsWith(node.source.charAt(0));
      if (node.type === 'scalar') readScalar(passage.slice(start, end), place);
      else
        readScalar(
          passage
            .slice(start + 1, closed ? end - 1 : end)
            .unescape(escapes)
            .within(closed ? undefined : 'sample'),
          place,
        );
      break;
    }
    case 'error':
    case 'directive':
      readProse(passage.slice(node.offset, node.offset + node.source.length), 'literal', 'value');
      break;
  }
  if ('end' in node) readComments(passage, node.end);
}

export function readYaml(source: Passage): void {
  if (!source.hasHit()) return;
  const passage = maskTemplateTags(withVocabulary(source));
  let comments: CST.Token[] = [];
  for (const node of new Parser().parse(passage.text.replace(/\r(?!\n)/g, '\n'))) {
    if (node.type === 'comment') comments.push(node);
    else if (node.type !== 'newline' && node.type !== 'space') {
      readComments(passage, comments);
      comments = [];
      readNode(passage, node, { name: '', isName: false, depth: 0 });
    }
  }
  readComments(passage, comments);
}
