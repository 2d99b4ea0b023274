// Picks the reader for a file by its name, or by its first lines if the name says too little.

import type { Container } from '../../base/facts.js';
import { anyOf, inOrder, wholeWord, withExtension, wordOf } from '../../base/regexp.js';
import { followingValues } from './code/following.js';
import { LANGUAGES, type Language } from './code/languages.js';
import { readJson, readScript } from './code/script.js';
import { readCode } from './code/source.js';
import type { ScriptOptions } from './core/embedding.js';
import type { Reader } from './core/passage.js';
import { readLicence, readProse, readSample } from './core/prose.js';
import { maskCode, maskTemplateTags, readTemplated } from './core/templates.js';
import { readCatalogue } from './data/catalogue.js';
import { readPlaylist } from './data/playlist.js';
import { readProperties } from './data/properties.js';
import { readSerialized } from './data/serialized.js';
import { readTable } from './data/table.js';
import { readYaml } from './data/yaml.js';
import { readFrontMatter } from './documents/front-matter.js';
import {
  looksLikeProse,
  readAsciiDoc,
  readPlainText,
  readPod,
  readRestructuredText,
} from './documents/light-markup.js';
import { readMarkdown, readMdx } from './documents/markdown.js';
import { readNotebook } from './documents/notebook.js';
import { readAstro, readSvelte } from './markup/components.js';
import { readHtml } from './markup/html.js';
import { readHaml, readPug, readSlim } from './markup/outlines.js';
import { readXml } from './markup/xml.js';
import { isExport, type Sniffed, serverTest, sniffSyntax } from './sniff.js';
import { readCss, readPreprocessedCss } from './styles/css.js';

const code =
  (language: Language): Reader =>
  (passage) =>
    readCode(passage, language);
const program = (language: Language): Reader => followingValues(code(language));
const script = (options: ScriptOptions = {}): Reader =>
  followingValues((passage) =>
    readScript(passage, { ...options, isOnServer: serverTest(passage.text) }),
  );
const readCoffee = followingValues((passage) =>
  readCode(passage, LANGUAGES.coffee, { isOnServer: serverTest(passage.text) }),
);
const verbatim =
  (container: Container): Reader =>
  (passage) =>
    readProse(passage, 'identifier', container);

/** Site generators run any page, feed or style sheet through a template engine. */
const templated =
  (reader: Reader): Reader =>
  (passage) =>
    readTemplated(readFrontMatter(passage), reader);

const readPage = followingValues(templated(readHtml));
const readPhp = followingValues((passage) => readHtml(maskTemplateTags(passage, { php: true })));
const readUnknownTemplate = templated((passage) => readHtml(passage, { prose: 'literal' }));
const readUnknown = code(LANGUAGES.unknown);
const MARKUP = /<\/?(?:[a-z][a-z\d]*[\s/>]|!doctype)/i;

/** Razor's code as an attribute's value: `src="@(a ?? "…")"` or `src="@Url.Content("…")"`. */
const RAZOR_VALUE = /(?<==["'])@([\w.]*\((?:[^()\n]|\([^()\n]*\))*\))/g;
const readExpression: Reader = (passage) => passage.readAs('expression');

/** A template with no markup in it may produce anything, such as a server's configuration. */
const readTemplate: Reader = (passage) =>
  (MARKUP.test(passage.text) ? readPage : templated(readUnknown))(passage);

const readText: Reader = (passage) => (isExport(passage.text) ? readXml : readPlainText)(passage);

const READERS: readonly (readonly [extensions: string, reader: Reader])[] = [
  ['html htm xhtml shtml', readPage],
  [
    'liquid hbs handlebars mustache jinja jinja2 j2 njk nunjucks twig erb ejs eex heex tpl tmpl gohtml ftl vm',
    readTemplate,
  ],
  ['jsp jspf asp aspx ascx master', readPage],
  [
    'cshtml razor',
    (passage) => readHtml(maskCode(passage, RAZOR_VALUE, readExpression), { prose: 'literal' }),
  ],
  ['php phtml php5 php7', readPhp],
  ['pug jade', readPug],
  ['haml', readHaml],
  ['slim', readSlim],
  ['vue', (passage) => readHtml(maskTemplateTags(passage), { component: true })],
  ['svelte', readSvelte],
  ['astro', readAstro],
  ['css', templated(readCss)],
  ['scss sass less styl pcss', templated(readPreprocessedCss)],
  ['js mjs cjs jsx tsx', script({ jsx: true })],
  ['ts mts cts', script()],
  ['coffee', readCoffee],
  ['json jsonc json5 jsonl ndjson jsonld geojson webmanifest', readJson],
  ['yaml yml cff', readYaml],
  ['toml', code(LANGUAGES.toml)],
  ['md markdown mdown mkd mkdn rmd qmd', readMarkdown],
  ['mdx', readMdx],
  ['rst rest', readRestructuredText],
  ['adoc asciidoc', readAsciiDoc],
  ['txt text', readText],
  ['textile org rdoc wiki', readProse],
  ['pod', readPod],
  ['ipynb', readNotebook],
  ['po pot', readCatalogue],
  ['m3u8 m3u', readPlaylist],
  ['csv', readTable],
  ['tsv tab', (passage) => readTable(passage, '\t')],
  [
    'xml svg rss atom wxr opml xsl xslt xsd wsdl plist kml gpx xaml resx csproj xlf xliff',
    templated(readXml),
  ],
  [
    'c h cc cpp cxx hpp java kt kts scala groovy gradle go rs swift dart m mm proto',
    program(LANGUAGES.c),
  ],
  ['cs', program(LANGUAGES.csharp)],
  ['vb vbs', program(LANGUAGES.basic)],
  ['py pyi', program(LANGUAGES.python)],
  ['rb rake gemspec', program(LANGUAGES.ruby)],
  ['pl pm', program(LANGUAGES.perl)],
  ['ex exs', code(LANGUAGES.elixir)],
  ['sh bash zsh fish r ps1 tf cmake mk conf', code(LANGUAGES.shell)],
  ['lua hs elm', code(LANGUAGES.dashes)],
  ['el lisp clj cljs scm', code(LANGUAGES.lisp)],
  ['erl tex sty', code(LANGUAGES.percent)],
  ['ini cfg env', code(LANGUAGES.ini)],
  ['properties', readProperties],
  ['dtd ent', verbatim('dtd')],
  ['rdf rdfs owl ttl n3 nt nq trig sparql rq', verbatim('rdf')],
  ['patch diff rej', verbatim('patch')],
  ['map har snap lock log', (passage) => readSample(passage, 'generated')],
];
const BY_EXTENSION = new Map(
  READERS.flatMap(([extensions, reader]) =>
    extensions.split(' ').map((name) => [name, reader] as const),
  ),
);

/** Lock files are written by package managers, which check them against what they download. */
export const LOCK_FILE = wholeWord(
  String.raw`.*\.lockb? .*[.-]lock\.(?:json|ya?ml|hcl) npm-shrinkwrap\.json go\.sum package\.resolved
    .*\.lockfile`,
  'i',
);

const LICENCE = inOrder({
  start: /^/,
  name: wordOf('(?:mit-|un)?licen[cs]es? copying copyright notice ofl patents'),
  variant: /(?:[-_][\w-]*(?:\.\d+)*)?/,
  extension: /(?:\.(?:txt|md|rst|lesser|lib|mit|apache\d?|bsd|l?gpl\w*))?$/,
});

const NOTICE_OF_OTHERS = anyOf({
  besideBundle: /\.licen[cs]e(?:\.txt)?$/,
  thirdParty: /^third.?party.?(?:notice|licen[cs]e)[\w-]*(?:\.txt|\.md)?$/,
});

const LIKE_SHELL = anyOf({
  list: /^(?:requirements.*|constraints|cmakelists)\.txt$/,
  script: /^(?:dockerfile|makefile|gemfile|rakefile|\.htaccess)$/,
});

const PROSE_NAME = wholeWord(
  'readme changelog changes news history authors contributors credits install todo thanks',
);

const BY_NAME: readonly (readonly [RegExp, Reader])[] = [
  [LICENCE, readLicence],
  [NOTICE_OF_OTHERS, readLicence],
  [LOCK_FILE, (passage) => readSample(passage, 'generated')],
  [LIKE_SHELL, code(LANGUAGES.shell)],
  [PROSE_NAME, readPlainText],
];

const SNIFFED: Record<Sniffed, Reader> = {
  php: readPhp,
  page: readPage,
  template: readUnknownTemplate,
  xml: readXml,
  serialized: (passage) => readSerialized(passage.with({ content: true })),
  script: script({ jsx: true }),
  perl: program(LANGUAGES.perl),
  python: program(LANGUAGES.python),
  ruby: program(LANGUAGES.ruby),
  unknown: readUnknown,
};

const sniff: Reader = (passage) => SNIFFED[sniffSyntax(passage.text)](passage);

const sniffOrProse: Reader = (passage) =>
  (looksLikeProse(passage.text) ? readPlainText : sniff)(passage);

/** `more` has readers for further extensions, which a source may supply. */
export function readerFor(path: string, more?: ReadonlyMap<string, Reader>): Reader {
  const name = path
    .slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
    .toLowerCase();
  const named = BY_NAME.find(([pattern]) => pattern.test(name));
  if (named) return named[1];
  const [, ...extensions] = name.split('.');
  const inner = extensions.at(-2) ?? '';
  const last = extensions.at(-1) ?? '';
  const reader = BY_EXTENSION.get(last) ?? more?.get(last);
  const innerReader = BY_EXTENSION.get(inner) ?? more?.get(inner);
  // The inner extension decides in `app.js.erb`, and further down in Apache's `index.html.fr`.
  if (reader === readTemplate && innerReader) return templated(innerReader);
  // Sphinx publishes its sources as `page.rst.txt`.
  if (last === 'txt' && (inner === 'rst' || inner === 'md')) return innerReader as Reader;
  if (extensions.length === 0 || (!reader && name.startsWith('readme.'))) return sniffOrProse;
  return reader ?? (inner === 'html' ? readPage : sniff);
}

export const hasKnownSyntax = (path: string, more?: ReadonlyMap<string, Reader>): boolean =>
  ![sniff, sniffOrProse].includes(readerFor(path, more));

/**
 * Whether the file's name leaves its syntax open, as `.txt` or an unknown extension does. The
 * commonest extensions are ruled out first, for speed.
 */
export const mayBeAnything = (path: string): boolean =>
  !/\.(?:html|php|js|css|md|json)$/.test(path) &&
  [sniff, sniffOrProse, readText].includes(readerFor(path));

/** Catalogues of translations. */
export const CATALOGUE = /\.(?:pot?|xlf|xliff)$/i;

const DOCUMENT = withExtension(
  'md markdown mdown mkdn? [rq]md mdx rst rest adoc asciidoc te?xt textile org pod rdoc wiki ipynb',
);

const NATURES = [
  ['page', /\.(?:html?|xhtml|shtml)(?:\.[a-z]{2}(?:[-.][\w-]+)*)?$/i],
  ['style', /\.css$/i],
  ['document', DOCUMENT],
  ['document', /(?:^|\/)[A-Z][A-Z_-]+$/],
] as const;

/** What a file is for, as far as its name tells. */
export const natureOf = (path: string): (typeof NATURES)[number][0] | 'other' =>
  NATURES.find(([, pattern]) => pattern.test(path))?.[0] ?? 'other';
