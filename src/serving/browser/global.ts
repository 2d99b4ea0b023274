// The entry point for a script tag.
import { findInsecure, upgradeDom } from './elements.js';
import { loadSecure, secureFetch } from './loading.js';
import { toHttps, upgradeDeep } from './values.js';
import { watch } from './watch.js';

Object.assign(globalThis, {
  tryHttps: { findInsecure, loadSecure, secureFetch, toHttps, upgradeDeep, upgradeDom, watch },
});
