// Sets up TLS to a database server, from the parameters that the server's own client takes.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { resolve } from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import { messageOf, UsageError } from '../../../base/errors.js';

export interface Tls {
  /**
   * `prefer` and `require` encrypt, but check no certificate. `prefer` falls back on plain text if
   * the server has no TLS.
   */
  mode: 'off' | 'prefer' | 'require' | 'verify-ca' | 'verify-full';
  ca?: Buffer;
  cert?: Buffer;
  key?: Buffer;
}

const SPELLINGS: Readonly<Record<Tls['mode'], string>> = {
  off: 'disable disabled false 0',
  prefer: 'allow prefer preferred',
  require: 'require required no-verify',
  'verify-ca': 'verify-ca',
  'verify-full': 'verify-full verify-identity true 1',
};

export function keyFileAt(path: string | undefined, cwd: string): Buffer | undefined {
  try {
    return path ? readFileSync(resolve(cwd, path)) : undefined;
  } catch (error) {
    throw new UsageError(`a TLS file of --database cannot be read: ${messageOf(error)}`);
  }
}

/** `take` returns the value of the first of the named parameters that has one. */
export function tlsOf(take: (...keys: string[]) => string | undefined, cwd: string): Tls {
  const authority = take('ssl_ca', 'sslca', 'sslrootcert');
  const files = {
    ca: authority === 'system' ? undefined : keyFileAt(authority, cwd),
    cert: keyFileAt(take('ssl_cert', 'sslcert'), cwd),
    key: keyFileAt(take('ssl_key', 'sslkey'), cwd),
  };
  const usual = authority === 'system' ? 'verify-full' : authority ? 'verify-ca' : 'prefer';
  const word = (take('sslmode', 'ssl_mode', 'ssl') ?? usual).toLowerCase().replace('_', '-');
  const modes = Object.keys(SPELLINGS) as Tls['mode'][];
  const mode = modes.find((one) => SPELLINGS[one].split(' ').includes(word));
  if (!mode)
    throw new UsageError(
      `the TLS mode ${word} is not one of disable, ${modes.slice(1).join(', ')}`,
    );
  // A user who names a certificate authority wants it checked, so `require` becomes `verify-ca`.
  return { mode: mode === 'require' && files.ca ? 'verify-ca' : mode, ...files };
}

export function connectionOptionsOf({ mode, ...files }: Tls, host: string): ConnectionOptions {
  return {
    ...files,
    rejectUnauthorized: mode === 'verify-ca' || mode === 'verify-full',
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
    ...(isIP(host) ? { host } : { servername: host }),
  };
}
