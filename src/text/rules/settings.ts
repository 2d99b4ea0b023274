// What the name of an application's setting says about the URL in it. This is apart from names.ts,
// since the browser module imports that file and must not carry every application.
import { anyApplication } from '../../applications/list.js';

const ASSET_SETTING = new RegExp(`^${anyApplication(({ files }) => files?.assetSettings)}$`);

/** Whether an application puts the value of this setting before the paths of a site's assets. */
export const prefixesAssets = (name: string): boolean => ASSET_SETTING.test(name);

const ADDRESS_SETTING = new RegExp(`^${anyApplication(({ files }) => files?.addressSettings)}$`);

/** Whether this setting in an application's files is the site's own address. */
export const setsOwnAddress = (name: string): boolean => ADDRESS_SETTING.test(name);
