// What the names of folders and files say in software projects and in sites.
import { anyApplication } from '../../applications/list.js';

const named = (flags: string, ...patterns: string[]): RegExp =>
  new RegExp(`^(?:${patterns.join('|')})$`, flags);

/** Folder names that always mean tests, since no site has a section of such a name. */
export const SURE_TEST_FOLDER = named(
  'i',
  '__(?:tests?|mocks|fixtures|snapshots|recordings)__',
  '.*[-_.]?test[-_]?(?:data|files|resources|fixtures|cases|inputs?)',
  '(?:vcr[-_]?)?cassettes',
  'testsuite',
  'unit[-_]?tests?',
);

/**
 * Folder names that mean tests but may also be a section of a site: one that reviews kettles has
 * tests, and a football club has fixtures.
 */
export const TEST_FOLDER = named(
  '',
  '[_.]*(?:[Tt]ests?|TESTS?|[Ss]pecs?)_*',
  '(?:auto|crash|doc|func|js|layout|ref|reg|self|smoke|sys)tests?',
  '_?[Ff]ixtures?',
  '[\\w.-]+[-_.](?:tests?|specs|fixtures)',
  '[\\w.]+Tests?',
  'tests?[-_]\\w+',
  'testing',
  't',
  'e2e',
  'cypress',
  'mocks?',
  'stubs',
  'snapshots',
  'goldens?',
  'expected',
  'regress(?:ion)?',
  'recordings',
);

/** Inside a folder of tests, these hold what the tests read. */
export const DATA_FOLDER =
  /data|fixture|resource|snapshot|golden|expected|sample|input|files|cases/i;

const WEB_CODE = '[cm]?[jt]sx?|coffee|php';
const OTHER_CODE =
  'py|rb|java|kt|scala|groovy|go|rs|swift|dart|cs|fs|c|cc|cpp|m|pl|pm|t|sh|bats|lua|exs?|erl|hs|clj|el|r|jl|tcl|feature|phpt';

export const CODE_FILE = named('i', `.*\\.(?:${WEB_CODE}|${OTHER_CODE})`);
export const OTHER_CODE_FILE = named('i', `.*\\.(?:${OTHER_CODE})`);

/** Tested on a source file's name without its extension. */
export const TEST_STEM = named(
  '',
  '.*[-_.](?:tests?|spec|cy|e2e|unittest|SUITE)',
  'tests?(?:[-_].*)?',
  '\\w+(?:Tests?|TestCase|Spec|IT)',
  'Test[A-Z]\\w*',
  'conftest',
);

export const EXPECTED_OUTPUT = named(
  'i',
  '.*[-_.](?:expected|golden|approved|verified|received|fixture|snapshot)(?:\\.\\w+)?',
  'expected[-_.].*',
  '.*\\.(?:snap|ambr|phpt|feature|t)',
);

export const RECORDING_FILE = /\.(?:har|warc|eml|mbox)$/i;

export const MIGRATION_FOLDER = named(
  'i',
  '\\w*migrations?',
  'migrate',
  'flyway',
  'liquibase',
  'evolutions',
  'alembic',
  'db[-_.]?changelog',
);
export const MIGRATION_FILE = named(
  '',
  '(?:[VUB]\\d[\\d._]*|R)__.*\\.(?:sql|java|kt)',
  '.*\\.(?:up|down)\\.sql',
  'db\\.changelog.*',
);

export const GENERATED_FILE = named(
  'i',
  '.*\\.(?:pb|g|gen|generated|designer|freezed)\\.\\w+',
  '.*_pb2(?:_grpc)?\\.pyi?',
  'zz_generated.*',
);

/** A bundler's output, named by the hash of its content in hex, or in Vite's eight letters. */
export const HASHED_FILE = named(
  '',
  '(?:.*[._-])?(?=[a-f]*\\d)(?=\\d*[a-f])[\\da-f]{8,128}(?:\\.(?:chunk|bundle|min))?\\.(?:m?js|css)',
  '.*[.-](?=.{0,7}\\d)(?=.{1,7}[A-Z])(?=.{0,7}[a-z])\\w{8}\\.(?:js|css)',
);

/** A package manager leaves one of these in what it has copied. */
export const RECEIPT = named(
  '',
  '\\.bower\\.json',
  '\\.package-lock\\.json',
  '\\.yarn-integrity',
  '\\.gitrepo',
  '.*\\.(?:nupkg|dist-info)',
  '\\.cargo_vcs_info\\.json',
);
export const LIBRARY_MANAGER = /^libman\.json$/;

export const SURE_VENDOR_FOLDER = named(
  'i',
  '(?:third|3rd)[-_]?party',
  '_?vendored',
  '_vendor',
  '(?:bower_components|jspm_packages|node_modules|site-packages)',
  '\\.yarn',
  anyApplication(({ files }) => files?.coreFolders),
);
export const VENDOR_FOLDER = named(
  '',
  '[Vv]endors?',
  '[Ee]xtern(?:als?)?',
  'deps',
  'Pods',
  'Carthage',
);

export const VENDORED_FILE = named(
  'i',
  '.*[.-]min\\.(?:js|css)',
  '(?:jquery(?:[.-]ui)?|bootstrap(?=[.-]\\d|\\.css)|modernizr|underscore|lodash|backbone|mootools|html5shiv|normalize|font-?awesome)(?:[.-]v?\\d[\\w.-]*)?\\.(?:js|css)',
  '(?:gradlew|mvnw)(?:\\.bat|\\.cmd)?',
  'config\\.(?:guess|sub)',
  'ltmain\\.sh',
);

export const SUBMODULE_LIST = /^\.gitmodules$/;
export const CHECKOUT = /^\.git$/;

/** The toolchain compares a folder that holds one of these with its source. */
export const CHECKSUM_LIST = named('', 'modules\\.txt', '\\.cargo-checksum\\.json');

export const LIST_OF_COPIES = 'try-https-copies.json';
export const IS_LIST_OF_COPIES = /^try-https-copies\.json$/;
export const COPY = /^(?:[\da-f]{20}\.\w+|try-https-copies\.json)$/;

export const PROGRAM_MANIFEST = named(
  '',
  '(?:package|composer|bower|deno)\\.json',
  '(?:pyproject|Cargo)\\.toml',
  'setup\\.(?:py|cfg)',
  'pom\\.xml',
  'build\\.(?:gradle(?:\\.kts)?|sbt|xml)',
  'go\\.mod',
  '.*\\.(?:gemspec|csproj|sln|cabal)',
  'CMakeLists\\.txt',
  'mix\\.exs',
);

export const SITE_GENERATOR = named(
  '',
  anyApplication(({ generator }) => generator?.marker),
);
export const HOME_PAGE = /^_?index\.(?:html?|php|md|rst)$/i;
export const CONTENT_FOLDER = named(
  'i',
  'content',
  '_?posts',
  '_?pages',
  'blog',
  'docs?',
  'documentation',
  'manual',
  '_?site',
  'www',
  'public(?:_html)?',
  'htdocs',
  'uploads',
);
export const TEMPLATE_FOLDER = named(
  'i',
  '_?(?:templates?|layouts?|includes|partials)',
  'views?',
  'components',
  'themes?',
  'src',
  'app',
  'lib',
);
