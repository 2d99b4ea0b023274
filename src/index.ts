export type { AuditOptions } from './audit/settings.js';
export { audit } from './audit.js';
export { type FixOptions, fix } from './fix.js';
export type {
  AuditedPage,
  AuditReport,
  Finding,
  Hold,
  HostSummary,
  Kind,
  Note,
  Problem,
  Progress,
  Reason,
  Report,
  Summary,
  Verdict,
} from './model.js';
export type { HostHeader } from './net/settings.js';
export { type ScanOptions, scan } from './scan.js';
export type { VerifyOptions } from './verify/settings.js';
export { verify } from './verify/verdicts.js';
