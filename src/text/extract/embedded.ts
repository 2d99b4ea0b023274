// The table of readers behind `passage.readAs`, for one syntax embedded in another. Markdown and
// YAML are left out, so that the middleware does not load their parsers.
import { LANGUAGES } from './code/languages.js';
import { readJson, readScript } from './code/script.js';
import { readCode } from './code/source.js';
import type { Readers } from './core/embedding.js';
import { readBase64, readPercentEncoded } from './core/encoded.js';
import type { Passage } from './core/passage.js';
import { readSerialized } from './data/serialized.js';
import { readHtml } from './markup/html.js';
import { readCss, readPreprocessedCss } from './styles/css.js';

export const READERS: Readers<Passage> = {
  html: readHtml,
  css: readCss,
  preprocessedCss: readPreprocessedCss,
  script: readScript,
  json: readJson,
  toml: (passage) => readCode(passage, LANGUAGES.toml),
  serialized: readSerialized,
  percentEncoded: readPercentEncoded,
  base64: readBase64,
  expression: (passage, target) => readCode(passage, LANGUAGES.expression, { target }),
  php: (passage, from) => readCode(passage, LANGUAGES.php, { from }),
};
