export { fetchHttpsUpgrade, honoHttpsUpgrade } from './server/fetch.js';
export type { HstsOptions } from './server/header-values.js';
export { fastifyHttpsUpgrade, httpsUpgrade, koaHttpsUpgrade } from './server/node.js';
export type { MiddlewareOptions, RewriteOptions } from './server/options.js';
