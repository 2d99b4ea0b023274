import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { quickTestFiles } from './test/support/quick.js';

export default defineConfig(({ mode }) => ({
  define: {
    PACKAGE_VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version),
  },
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/set-up.js'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // The quick tests spend their time loading the source and waiting for timers. So each worker loads it once for
    // all its files, and there are more workers than a small machine has cores.
    ...(mode === 'quick' && { include: quickTestFiles(), isolate: false, maxWorkers: 4 }),
  },
}));
