// The result of one check, and a function to build each status.

export interface CheckResult {
  status: 'pass' | 'info' | 'warn' | 'fail';
  message: string;
  /** How to mend it. */
  fix?: string;
}

export const pass = (message: string): CheckResult => ({ status: 'pass', message });
export const warn = (message: string, fix: string): CheckResult => ({
  status: 'warn',
  message,
  fix,
});
export const fail = (message: string, fix: string): CheckResult => ({
  status: 'fail',
  message,
  fix,
});

export const info = (message: string): CheckResult => ({ status: 'info', message });

export const withDetail = (message: string, { detail }: { detail: string }): string =>
  detail ? `${message} (${detail})` : message;
