import '../../lab/loopback-only.cjs';
import fc from 'fast-check';
import { afterAll, beforeEach } from 'vitest';
import { folderWith, removeFolders } from './folders.js';

fc.configureGlobal({
  seed: Number(process.env.SEED ?? 443),
  numRuns: Number(process.env.RUNS ?? 200),
});

delete process.env.FORCE_COLOR;
process.env.XDG_CACHE_HOME = folderWith();
process.env.XDG_STATE_HOME = folderWith();
beforeEach(() => {
  process.env.XDG_CACHE_HOME = folderWith();
  process.env.XDG_STATE_HOME = folderWith();
});
afterAll(removeFolders);
