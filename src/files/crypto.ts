/** Loaded on first use, since `scan` never needs it and would start later for it. */
export const crypto = (): typeof import('node:crypto') => process.getBuiltinModule('node:crypto');
