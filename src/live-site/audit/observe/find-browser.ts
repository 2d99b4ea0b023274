import { statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { UsageError } from '../../../base/errors.js';

const ON_PATH = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
  'microsoft-edge',
  'msedge',
];
const ON_MACOS = ['Google Chrome', 'Chromium', 'Microsoft Edge'].map(
  (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
);
const ON_WINDOWS = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    // PATH often names folders that are missing or closed.
    return false;
  }
}

/**
 * `given` is a path, or a name on PATH. `downloaded` is where Playwright would have put its own.
 */
export function findBrowser(
  given: string | undefined,
  env: NodeJS.ProcessEnv,
  downloaded: string,
): string {
  const onPath = (name: string): string[] =>
    (env.PATH ?? '')
      .split(delimiter)
      .filter(Boolean)
      .flatMap((folder) =>
        (process.platform === 'win32' ? [`${name}.exe`, name] : [name]).map((file) =>
          join(folder, file),
        ),
      );
  const roots = [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].flatMap(
    (root) => root ?? [],
  );
  const candidates = given
    ? [given, ...onPath(given)]
    : [
        ...ON_PATH.flatMap(onPath),
        ...ON_MACOS,
        ...roots.flatMap((root) => ON_WINDOWS.map((path) => join(root, path))),
        downloaded,
      ];
  const found = candidates.find(isFile);
  if (found) return found;
  if (given) throw new UsageError(`${given}: no such browser`);
  throw new UsageError(
    'no Chrome, Chromium or Edge was found. Install one (`apt-get install chromium`, or `npx playwright-core install chromium`), name it with --browser, or use --no-browser',
  );
}
