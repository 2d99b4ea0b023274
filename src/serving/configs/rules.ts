// Access rules for a site's files, in a form that can be written out for any of the servers.

export interface Test {
  /**
   * `path` is decoded, and `name` is that of the file which answers it. `request` is the request's
   * first line. `target` is `missing` if the path leads to no file or folder.
   */
  subject: 'path' | 'name' | 'target' | 'request' | 'method' | 'query' | 'agent' | 'referrer';
  pattern: string;
  negated?: boolean;
}

export interface Password {
  realm: string;
  /** An htpasswd file. */
  file: string;
}

export type Access = 'open' | 'closed' | Password;

/** A rule applies to a request that passes all its tests. */
export interface Rule {
  /** The folder that the rule belongs to, with a slash at each end. */
  folder: string;
  tests: Test[];
  access: Access;
  /** Where the rule comes from, such as `data/.htaccess`. It becomes a comment in the output. */
  origin: string;
}

/** The last rule that covers a request decides. A request must get through every gate. */
export type Gate = Rule[];

export interface SiteRules {
  /**
   * The rules of .htaccess files, which Apache reads for itself. Only the last gate can ask for a
   * password.
   */
  gates: Gate[];
  /** Denials that every server needs, even Apache. These test only the path and the name. */
  refusals: Gate;
  cautions: string[];
}

export const isPassword = (access: Access): access is Password => typeof access !== 'string';

/**
 * Builds a pattern that matches this text literally. Punctuation is written as `[.]` or in hex, so
 * that no server's configuration syntax gives it a meaning.
 */
export const literal = (text: string): string =>
  text
    .replace(/[^\w/\x80-\uffff-]/g, (mark) =>
      mark === '.' ? '[.]' : `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`,
    )
    // U+FFFD stands for an unknown byte in a file name that is not UTF-8.
    .replace(/\ufffd+/g, '[^/]+');

/** Tests for a file, or for a folder and everything below it. */
export const under = (path: string): Test => ({
  subject: 'path',
  pattern: `^${literal(path.replace(/\/$/, ''))}(/|$)`,
});

export const isTested = (gates: readonly Gate[], wanted: Test['subject']): boolean =>
  gates.flat().some(({ tests }) => tests.some(({ subject }) => subject === wanted));

/** The value of the `th_access` variable. Passwords are numbered as `passwordsIn` lists them. */
export const labelOf = (access: Access, passwords: readonly Password[]): string =>
  isPassword(access) ? `password${passwords.indexOf(access) + 1}` : access;

export const passwordsIn = (gates: readonly Gate[]): Password[] => [
  ...new Set(gates.flat().flatMap(({ access }) => (isPassword(access) ? [access] : []))),
];
