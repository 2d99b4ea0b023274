// Sorts content types into the few families that are read and compared in different ways.
import type { Answer } from './observation.js';

export type Family =
  'page' | 'script' | 'style' | 'json' | 'xml' | 'text' | 'events' | 'image' | 'media' | 'binary';

const FAMILIES: readonly (readonly [RegExp, Family])[] = [
  [/^text\/html|xhtml/, 'page'],
  [/(?:java|ecma|j)script/, 'script'],
  [/^text\/css/, 'style'],
  [/json/, 'json'],
  [/^text\/event-stream/, 'events'],
  [/[/+]xml$/, 'xml'],
  [/^text\//, 'text'],
  [/^image\//, 'image'],
  [/^(?:audio|video|multipart)\/|\/ogg/, 'media'],
];

export function familyOfType(contentType: string | undefined): Family | undefined {
  const type = contentType?.split(';', 1)[0]?.trim().toLowerCase();
  return type ? (FAMILIES.find(([pattern]) => pattern.test(type))?.[1] ?? 'binary') : undefined;
}

export function familyOf({ headers, body }: Answer): Family {
  const sniffed = (): Family =>
    /^\s*<(?:!doctype html|html|head|body|title|meta)/i.test(body.toString('latin1', 0, 256))
      ? 'page'
      : 'binary';
  return familyOfType(headers['content-type']) ?? sniffed();
}

export const isBinary = (family: Family | undefined): boolean =>
  family === 'image' || family === 'media' || family === 'binary';
