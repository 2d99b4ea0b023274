// What one check comes to.

export interface Outcome {
  status: 'pass' | 'info' | 'warn' | 'fail';
  message: string;
  /** How to mend it. */
  fix?: string;
}

export const pass = (message: string): Outcome => ({ status: 'pass', message });
export const warn = (message: string, fix: string): Outcome => ({ status: 'warn', message, fix });
export const fail = (message: string, fix: string): Outcome => ({ status: 'fail', message, fix });

export const info = (message: string): Outcome => ({ status: 'info', message });

export const withDetail = (message: string, { detail }: { detail: string }): string =>
  detail ? `${message} (${detail})` : message;
