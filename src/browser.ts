export { findInsecure, type InsecureElement, upgradeDom } from './dom/elements.js';
export { type LoadOptions, loadSecure, secureFetch } from './dom/loading.js';
export { type HostOptions, toHttps, upgradeDeep } from './dom/values.js';
export { type Sighting, type WatchOptions, watch } from './dom/watch.js';
