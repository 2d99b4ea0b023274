// Where a live database is, and how to log in to it.
import type { Tls } from './tls.js';

export interface Server {
  dialect: 'mysql' | 'postgres';
  host?: string;
  port?: number;
  /** MySQL's socket file, or the folder that holds PostgreSQL's. */
  socket?: string;
  user?: string;
  password?: string;
  database: string;
  tls: Tls;
  /** Only the tables whose names start with this are the site's. */
  prefix?: string;
  /** Only the tables in this PostgreSQL schema belong to the site. */
  schema?: string;
  /**
   * For MySQL without TLS: the key that encrypts the password, or whether the server may be asked
   * for it.
   */
  publicKey?: Buffer | boolean;
  /** libpq's parameters of the same names. */
  hostaddr?: string;
  options?: string;
  channelBinding?: string;
  targetSessionAttrs?: string;
  sslNegotiation?: string;
}

export type Database = (
  | Server
  | { dialect: 'sqlite'; path: string; prefix?: undefined; schema?: undefined }
) & {
  /** The name that reports show. It includes no user and no password. */
  name: string;
  /** A file that sets the site's address to http, whatever the database says. */
  overriddenIn?: string;
  /** What to do last of all, since a page cache keeps the old addresses. */
  aboutPageCache?: string;
  /** What could make the running site use another database than this one. */
  cautions?: string[];
};

/**
 * Where the connection goes, in words for a report. A database's name says `localhost` for any
 * socket.
 */
export function placeOf(database: Database): string {
  if (database.dialect === 'sqlite') return database.path;
  const {
    dialect,
    socket,
    hostaddr,
    host = 'localhost',
    port = dialect === 'mysql' ? 3306 : 5432,
  } = database;
  if (socket) return dialect === 'mysql' ? socket : `${socket}/.s.PGSQL.${port}`;
  return `${bracketed(hostaddr ?? host)}:${port}`;
}

export const bracketed = (host: string): string => (host.includes(':') ? `[${host}]` : host);
