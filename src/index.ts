export { type FixOptions, fix } from './fix.js';
export type { Finding, Hold, Kind, Problem, Progress, Reason, Report, Summary, Verdict } from './model.js';
export { type ScanOptions, scan } from './scan.js';
export type { HostHeader, VerifyOptions } from './verify/settings.js';
export { verify } from './verify/verify.js';
