// Where a live database is, and how to get in.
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
}

export type Database = (Server | { dialect: 'sqlite'; path: string }) & {
  /** For reports, and so with no user and no password. */
  name: string;
  /** Only tables that start with this are the site's. */
  prefix?: string;
  /** A file that sets the site's address to http, whatever the database says. */
  overriddenIn?: string;
};
