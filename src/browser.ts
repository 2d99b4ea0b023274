// The entry point `try-https/browser`: finds and upgrades http URLs from inside a page.
export { findInsecure, type InsecureElement, upgradeDom } from './serving/browser/elements.js';
export { type LoadOptions, loadSecure, secureFetch } from './serving/browser/loading.js';
export { type HostOptions, toHttps, upgradeDeep } from './serving/browser/values.js';
export { type Sighting, type WatchOptions, watch } from './serving/browser/watch.js';
