// The entry point for a script tag.
import { findInsecure, loadSecure, secureFetch, toHttps, upgradeDeep, upgradeDom, watch } from '../../browser.js';

Object.assign(globalThis, {
  tryHttps: { findInsecure, loadSecure, secureFetch, toHttps, upgradeDeep, upgradeDom, watch },
});
