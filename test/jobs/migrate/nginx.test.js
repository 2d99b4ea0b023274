// Real sites behind real servers go from http to done by one repeated command. Between the runs, the
// owner does only what was printed, and copies its lines word for word.
import { appendFileSync, chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bothSides } from '../../../lab/replies.js';
import { ask } from '../../support/ask.js';
import { contentsOf, folderWith, read } from '../../support/folders.js';
import { freePort, networkOf } from '../../support/network.js';
import { needChromium, pathWithCommand, run } from '../../support/programs.js';
import { restartable } from '../../support/proxied.js';
import { SERVERS, startServer } from '../../support/servers.js';
import { js, picture } from '../../support/sites.js';
import { hasWordPress, startWordPress } from '../../support/wordpress.js';

const browser = needChromium();
const MOST_RUNS = 4;
const GIF = 'R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';

/** The indented lines that follow the sentence. */
function codeAfter(sentence, output) {
  const code = new RegExp(`${sentence.source}.*\\n((?: {4}.*\\n)+)`).exec(output)?.[1];
  expect(code, `no code after ${sentence} in:\n${output}`).toBeDefined();
  return code.replace(/^ {4}/gm, '').trimEnd();
}

/** Sends `host` to `ports` and all else to the lab. Gives a certificate, and a shell in `cwd`. */
async function labFor(host, ports, cwd, env = {}) {
  const network = await networkOf({
    'cdn.test': bothSides(js('')),
    // WordPress draws an emoji with a picture from this host if the browser has no font for it.
    's.w.org': bothSides(picture),
  });
  const { key, cert } = await network.authority.certify(host);
  const keys = folderWith({ key, cert });
  const connectTo = [
    `${host}:443:127.0.0.1:${ports.secure}`,
    `${host}::127.0.0.1:${ports.plain}`,
    ...network.options.connectTo,
  ];
  writeFileSync(
    join(cwd, 'try-https.config.json'),
    JSON.stringify({ ...network.options, connectTo, timeout: 20_000, retries: 0 }),
  );
  const options = { cwd, env: { ...env, PATH: pathWithCommand(), XDG_STATE_HOME: folderWith() } };
  return {
    tls: { key: join(keys, 'key'), cert: join(keys, 'cert') },
    shell: (command) => run('sh', ['-ec', command], options),
  };
}

/** Runs the command until it says `done`. `steps` has what the owner does at each other stage. */
async function moveBy(command, shell, steps) {
  const runs = [];
  while (runs.length < MOST_RUNS) {
    const { code, stdout, stderr } = await shell(command);
    const stage = /^\S+: (needs-\w+|done)$/m.exec(stdout)?.[1];
    runs.push({ stage, stdout });
    expect([...Object.keys(steps), 'done'], stdout + stderr).toContain(stage);
    expect(code, stdout + stderr).toBe(stage === 'done' ? 0 : 1);
    if (stage === 'done') break;
    expect(stdout).toContain(`\nNext: ${command}\n`);
    await steps[stage](stdout);
  }
  return runs;
}

/** Takes back the runs, the last one first, by the commands that they printed. */
async function undo(runs, shell) {
  for (const { stdout } of runs.toReversed()) {
    if (!stdout.includes('To take that back, in this folder:')) continue;
    const commands = codeAfter(/To take that back, in this folder:/, stdout);
    const { code, stderr } = await shell(commands);
    expect(code, `${commands}\n${stderr}`).toBe(0);
  }
}

// Each of these serves the site on http alone, and gives the owner's steps. There is no internet
// here, so where a real authority would give a certificate, the lab's is put in its place.

async function nginx({ host, ports, tls, directives, serve }) {
  const block = [`listen ${ports.plain};`, `server_name ${host};`, directives];
  const reload = () => serve(`server {\n${block.join('\n')}\n}`);
  await reload();
  return {
    'needs-https'(output) {
      expect(codeAfter(/plugin for nginx, and run:/, output)).toBe(
        `sudo certbot --nginx --no-redirect -d ${host}`,
      );
      block.push(
        `listen ${ports.secure} ssl;`,
        `ssl_certificate ${tls.cert};`,
        `ssl_certificate_key ${tls.key};`,
      );
      return reload();
    },
    'needs-redirect'(output) {
      block.unshift(codeAfter(/put this first in the site's server block for port 80/, output));
      return reload();
    },
  };
}

async function apache({ host, ports, tls, root, serve }) {
  const plain = [`ServerName ${host}`, `DocumentRoot ${root}`];
  const virtualHosts = { [ports.plain]: plain };
  const reload = () =>
    serve(
      Object.entries(virtualHosts)
        .map(([port, lines]) => `<VirtualHost *:${port}>\n${lines.join('\n')}\n</VirtualHost>`)
        .join('\n'),
    );
  await reload();
  return {
    'needs-https'(output) {
      expect(codeAfter(/plugin for Apache, and run:/, output)).toBe(
        `sudo certbot --apache --no-redirect -d ${host}`,
      );
      // For Apache, certbot makes a copy of the virtual host.
      virtualHosts[ports.secure] = [
        ...plain,
        'SSLEngine on',
        `SSLCertificateFile ${tls.cert}`,
        `SSLCertificateKeyFile ${tls.key}`,
      ];
      return reload();
    },
    'needs-redirect'(output) {
      plain.push(codeAfter(/put this in the site's virtual host for port 80/, output));
      return reload();
    },
  };
}

/** The printed steps rely on Caddy's own redirects, which `startServer` turns off. */
async function caddy({ host, ports, tls, root }) {
  const folder = folderWith();
  const start = restartable(ports.plain);
  const reload = (addresses, certificate = '') => {
    writeFileSync(
      join(folder, 'Caddyfile'),
      `{
        admin off
        auto_https disable_certs
        ocsp_stapling off
        default_bind 127.0.0.1
        http_port ${ports.plain}
        https_port ${ports.secure}
      }
      ${addresses} {
        root * ${root}
        file_server
      }
      ${certificate}`,
    );
    return start(SERVERS.caddy[0], ['run'], {
      cwd: folder,
      env: { HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder },
    });
  };
  // Caddy refuses `tls` in a block that has an http address, so another block loads the certificate.
  const certificate = `https://certificate.test {\ntls ${tls.cert} ${tls.key}\n}`;
  await reload(`http://${host}`);
  return {
    'needs-https': (output) =>
      reload(codeAfter(/give the site's block both addresses/, output), certificate),
    'needs-redirect': (output) =>
      reload(codeAfter(/make this the only address of the site's block/, output), certificate),
  };
}

const STATIC_SITE = {
  'site/index.html': `<!doctype html><title>Harbour notes</title>
    <link rel="stylesheet" href="http://site.test/site.css">
    <script src="http://cdn.test/slider.js"></script>
    <h1>Harbour notes</h1><a href="http://site.test/charts/">Charts</a>`,
  'site/charts/index.html': `<!doctype html><title>Charts</title>
    <h1>Charts</h1><img src="http://site.test/chart.gif" alt="A chart">`,
  'site/site.css': 'body { background: url(http://site.test/chart.gif) }',
  'site/chart.gif': Buffer.from(GIF, 'base64'),
};

for (const [name, setUp] of Object.entries({ nginx, apache, caddy }))
  it.skipIf(!browser || !SERVERS[name][0])(
    `a static site behind ${name} is done in three runs, which can be taken back`,
    async () => {
      const host = 'site.test';
      const [cwd, folder] = [folderWith(STATIC_SITE), folderWith()];
      // Started by root, Apache reads the site as nobody.
      chmodSync(cwd, 0o755);
      const root = join(cwd, 'site');
      const before = contentsOf(root);
      const ports = { plain: await freePort(), secure: await freePort() };
      const { tls, shell } = await labFor(host, ports, cwd);
      let stop;
      const serve = async (site) => {
        await stop?.();
        stop = await startServer(name, site, folder, [ports.plain]);
      };
      const steps = await setUp({ host, ports, tls, root, serve, directives: `root ${root};` });

      const runs = await moveBy('try-https migrate http://site.test/ site', shell, steps);
      expect(runs.map(({ stage }) => stage)).toEqual(['needs-https', 'needs-redirect', 'done']);
      expect(contentsOf(root)).toEqual(
        Object.fromEntries(
          Object.entries(before).map(([path, text]) => [path, text.replaceAll('http:', 'https:')]),
        ),
      );
      const { headers } = await ask(ports.plain, { path: '/charts/?page=2' });
      expect(headers.location).toBe('https://site.test/charts/?page=2');

      await undo(runs, shell);
      expect(contentsOf(root)).toEqual(before);
    },
    180_000,
  );

const POSTS = `
  kses_remove_filters();
  $wp_rewrite->set_permalink_structure('/%postname%/');
  $gif = wp_upload_bits('logo.gif', null, base64_decode('${GIF}'))['url'];
  $publish = fn($title, $content) => wp_insert_post(wp_slash(['post_title' => $title, 'post_content' => $content, 'post_status' => 'publish']));
  $publish('Cover', "<img src='$gif'>");
  $publish('Slides', '<script src="http://cdn.test/a.js"></script><a href="http://blog.test/cover/">The cover</a>');
  update_option('widget_text', [2 => ['text' => "Café <img src='$gif'>"]]);
  wp_update_custom_css_post("body { background: url($gif) }");
  flush_rewrite_rules();`;

const FOOTER = 'wp-content/themes/twentytwentythree/parts/footer.html';

it.skipIf(!browser || !hasWordPress)(
  'WordPress behind nginx is done in three runs, which can be taken back',
  async () => {
    const host = 'blog.test';
    const blog = await startWordPress();
    const { ports, root, serve } = blog;
    await blog.evaluate(POSTS);
    appendFileSync(join(root, FOOTER), '<script src="http://cdn.test/footer.js"></script>\n');
    const { tls, shell } = await labFor(host, ports, root, { MARIADB_HOME: blog.folder });
    const directives = `root ${root};
      index index.php;
      location / { try_files $uri $uri/ /index.php?$args; }
      location ~ \\.php$ { include /etc/nginx/fastcgi.conf; fastcgi_pass unix:${blog.socket}; }`;
    const steps = await nginx({ host, ports, tls, directives, serve });
    const contents = async () => ({
      home: await blog.evaluate("echo get_option('home');"),
      siteUrl: await blog.evaluate("echo get_option('siteurl');"),
      widget: await blog.evaluate("echo get_option('widget_text')[2]['text'];"),
      posts: await blog.sql('SELECT post_content FROM wp_posts ORDER BY ID'),
      footer: read(root, FOOTER),
      configuration: read(root, 'wp-config.php'),
    });
    const before = await contents();
    expect(before.home).toBe('http://blog.test');

    const command =
      'try-https migrate http://blog.test/ wp-content/themes --database wp-config.php';
    const runs = await moveBy(command, shell, steps);
    expect(runs.map(({ stage }) => stage)).toEqual(['needs-https', 'needs-redirect', 'done']);
    const after = await contents();
    expect(after).toMatchObject({ home: 'https://blog.test', siteUrl: 'https://blog.test' });
    expect(after.widget).toContain("Café <img src='https://blog.test/");
    expect(after.posts + after.footer + after.configuration).not.toMatch(
      /http:\/\/(?:blog|cdn)\.test/,
    );
    const { headers } = await ask(ports.plain, { path: '/cover/?a=1', headers: { host } });
    expect(headers.location).toBe('https://blog.test/cover/?a=1');

    await undo(runs, shell);
    expect(await contents()).toEqual(before);
  },
  600_000,
);
