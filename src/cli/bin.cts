#!/usr/bin/env node
// Name look-ups share libuv's thread pool, and with its default size two dead domains hold up every other host.
// The size is read at the pool's first use, which is why this file is CommonJS: loading an ES module is such a use.
process.env.UV_THREADPOOL_SIZE ??= '64';

void import('./main.js');
