import { describe, expect, it, onTestFinished } from 'vitest';
import { ENGINES } from '../../../lab/databases.js';
import { databaseWith, hasEngines } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli } from '../../support/programs.js';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY);';

describe.skipIf(!hasEngines).each([
  ['mariadb', 'ssl-mode', 'ssl-ca', 'VERIFY_CA', 'VERIFY_IDENTITY', 'REQUIRED'],
  ['postgres', 'sslmode', 'sslrootcert', 'verify-ca', 'verify-full', 'require'],
])('TLS to %s', (name, mode, authority, verifyCa, verifyHost, required) => {
  it("follows the URL's parameters", async () => {
    const network = await networkOf({});
    const { key, cert } = await network.authority.certify('localhost');
    const server = await ENGINES[name]({ tls: { key, cert } });
    onTestFinished(server.stop);
    const secure = await server.create();
    const plain = await databaseWith(name, TABLE);
    await secure.run(TABLE);
    const cwd = folderWith({ 'ca.pem': read('/', network.options.cacert) });
    const byName = secure.address.replace('127.0.0.1', 'localhost');
    const cases = [
      [secure.address, 0],
      [`${secure.address}?${mode}=${required}`, 0],
      [`${secure.address}?${mode}=${verifyCa}&${authority}=ca.pem`, 0],
      [`${byName}?${mode}=${verifyHost}&${authority}=ca.pem`, 0],
      [`${secure.address}?${mode}=${verifyHost}&${authority}=ca.pem`, 2],
      [`${byName}?${mode}=${verifyHost}`, 2],
      [`${plain.address}?${mode}=${required}`, 2],
    ];
    for (const [address, expected] of cases) {
      const { code, stderr } = await cli(['scan', '--database', address], cwd);
      expect([code, /TLS|SSL/.test(stderr)], address + stderr).toEqual([expected, expected === 2]);
    }
  });
});
