// Sorts content types into the few families that are read and compared in different ways.
import type { Load } from '../../../base/model.js';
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

const LOADS: readonly (readonly [RegExp, Load])[] = [
  [/(?:java|ecma|j)script/, 'script'],
  [/^text\/css/, 'style'],
  [/^image\//, 'image'],
  [/^font\/|\/(?:x-)?font-|fontobject/, 'font'],
  [/^(?:audio|video)\/|\/ogg|mpegurl|dash\+xml/, 'media'],
];

/** What a page would load the answer as, if it is of a type that exists to be loaded. */
export function loadOfAnswer({ headers }: Answer): Load | undefined {
  const type = headers['content-type']?.split(';', 1)[0]?.toLowerCase() ?? '';
  return LOADS.find(([pattern]) => pattern.test(type))?.[1];
}

export const isBinary = (family: Family | undefined): boolean =>
  family === 'image' || family === 'media' || family === 'binary';
