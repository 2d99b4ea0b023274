// The entry point `try-https/middleware`, for Node servers and for fetch-style handlers.
export { fetchHttpsUpgrade, honoHttpsUpgrade } from './serving/middleware/fetch.js';
export { fastifyHttpsUpgrade, httpsUpgrade, koaHttpsUpgrade } from './serving/middleware/node.js';
export type { MiddlewareOptions, RewriteOptions } from './serving/middleware/options.js';
export type { HstsOptions } from './text/rules/header-values.js';
