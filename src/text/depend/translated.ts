// Holds URLs in text that has a translation, since the catalogue looks it up by its exact wording.

import type { Finding } from '../../base/model.js';
import { natureOf } from '../extract/file-types.js';
import { hold, type ProjectFile, placeOf, sharesPhrase } from './project-file.js';

const isDocument = (name: string): boolean => natureOf(name) === 'document';

export function holdTranslated(files: readonly ProjectFile[]): void {
  /**
   * The messages, keyed by URL and then by text. `isParagraph` marks one that was taken only from
   * documents, which a page therefore does not look up.
   */
  const messagesWith = new Map<string, Map<string, { witness: Finding; isParagraph: boolean }>>();
  for (const { reading } of files) {
    for (const [index, { text, origins }] of reading.messages) {
      const witness = reading.findings[index] as Finding;
      const messages = messagesWith.get(witness.url) ?? new Map();
      const isParagraph =
        origins.length > 0 &&
        origins.every(isDocument) &&
        messages.get(text)?.isParagraph !== false;
      messagesWith.set(witness.url, messages.set(text, { witness, isParagraph }));
    }
  }
  if (messagesWith.size === 0) return;
  for (const file of files.filter(({ reading }) => reading.messages.length === 0)) {
    for (const finding of file.reading.findings) {
      for (const [text, { witness, isParagraph }] of messagesWith.get(finding.url) ?? []) {
        if (isParagraph && natureOf(file.name) === 'page') continue;
        if (sharesPhrase(file, text)) hold(finding, 'translated', placeOf(witness));
      }
    }
  }
}
