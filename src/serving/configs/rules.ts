// Who may have which of a site's files, in terms that any of the servers can be told.

export interface Test {
  /**
   * `path` is decoded, and `name` is that of the file which answers it. `request` is the request's first line.
   * `target` is `missing` if the path leads to no file or folder.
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

/** It covers a request that passes all its tests. */
export interface Rule {
  /** With a slash at each end. */
  folder: string;
  tests: Test[];
  access: Access;
  /** The file that it stands for. */
  origin: string;
}

/** The last rule that covers a request decides. A request must get through every gate. */
export type Gate = Rule[];

export interface SiteRules {
  /** What Apache reads for itself. Only the last can ask for a password. */
  gates: Gate[];
  /** What no server would refuse by itself. These test only the path and the name. */
  refusals: Gate;
  cautions: string[];
}

export const isPassword = (access: Access): access is Password => typeof access !== 'string';

/** A pattern for just this text, with nothing in it that any server's syntax gives a meaning. */
export const literal = (text: string): string =>
  text
    .replace(/[^\w/\x80-\uffff-]/g, (mark) =>
      mark === '.' ? '[.]' : `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`,
    )
    // A byte of a name that is not UTF-8.
    .replace(/\ufffd+/g, '[^/]+');

/** A folder or a file, and all below it. */
export const under = (path: string): Test => ({
  subject: 'path',
  pattern: `^${literal(path.replace(/\/$/, ''))}(/|$)`,
});

export const isTested = (gates: readonly Gate[], wanted: Test['subject']): boolean =>
  gates.flat().some(({ tests }) => tests.some(({ subject }) => subject === wanted));

/** What `$access` is set to. Passwords are numbered in the order of `passwordsIn`. */
export const labelOf = (access: Access, passwords: readonly Password[]): string =>
  isPassword(access) ? `password${passwords.indexOf(access) + 1}` : access;

export const passwordsIn = (gates: readonly Gate[]): Password[] => [
  ...new Set(gates.flat().flatMap(({ access }) => (isPassword(access) ? [access] : []))),
];
