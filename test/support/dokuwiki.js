// Debian's DokuWiki, laid out in one folder as its own download is. It can make no request of its own.
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './folders.js';
import { need } from './programs.js';
import { phpFpm, startPhp } from './servers.js';
import { NO_NETWORK } from './wordpress.js';

const SOURCE = '/usr/share/dokuwiki';
export const hasDokuWiki = phpFpm && need([`${SOURCE}/doku.php`], 'dokuwiki');

const DATA = 'attic cache index locks log media media_attic media_meta meta pages tmp'.split(' ');

export async function startDokuWiki() {
  const folder = folderWith();
  const root = join(folder, 'wiki');
  const at = (name) => join(root, name);
  const copying = {
    recursive: true,
    dereference: true,
    filter: (path) => existsSync(path) && !/auth\.php$/.test(path),
  };
  cpSync(SOURCE, root, { ...copying, filter: existsSync });
  cpSync('/etc/dokuwiki', at('conf'), copying);
  rmSync(at('inc/preload.php'));
  for (const name of DATA) mkdirSync(at(`data/${name}`), { recursive: true });
  cpSync(at('bin/.htaccess'), at('data/.htaccess'));
  writeFileSync(
    at('conf/local.php'),
    `<?php $conf['savedir'] = '${at('data')}'; $conf['updatecheck'] = 0; $conf['useacl'] = 0; $conf['userewrite'] = 2;`,
  );
  writeFileSync(at('data/pages/start.txt'), '====== Tides ======\nHigh water is at noon.\n');
  writeFileSync(at('data/media/chart.gif'), 'GIF89a;');
  const socket = await startPhp(
    folder,
    `php_admin_value[disable_functions] = ${NO_NETWORK}`,
    'php_admin_flag[allow_url_fopen] = off',
  );
  return { folder, root, socket };
}
