// Browserify does not read the `exports` of package.json, and looks for this file.
export { default, 'module.exports', upgradeStream } from './dist/stream.js';
