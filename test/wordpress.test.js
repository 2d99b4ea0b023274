// Follows docs/migrating.md and docs/wordpress.md on a real WordPress, from http to a clean audit.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { bothSides } from '../lab/replies.js';
import { read } from './support/folders.js';
import { networkOf } from './support/network.js';
import { cli, cliReport, needChromium, pathWithCommand, ROOT, run } from './support/programs.js';
import { js, picture } from './support/sites.js';
import { hasWordPress, startWordPress } from './support/wordpress.js';

const browser = needChromium();

const CONTENT = String.raw`
  kses_remove_filters();
  $wp_rewrite->set_permalink_structure('/%postname%/');
  $gif = wp_upload_bits('logo.gif', null, base64_decode('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=='));
  $logo = wp_insert_attachment(['guid' => $gif['url'], 'post_mime_type' => 'image/gif', 'post_title' => 'Logo'], $gif['file']);
  $publish = fn($title, $content) => wp_insert_post(wp_slash(['post_title' => $title, 'post_content' => $content, 'post_status' => 'publish']));
  $publish('Cover', '<!-- wp:cover {"url":"' . $gif['url'] . '"} --><div><img src="' . $gif['url'] . '"></div><!-- /wp:cover -->');
  $publish('Edited', 'See <a href="http://blog.test/cover/">the cover</a>.');
  $publish('Quotes', "It's 😀 \\ \"so\"; -- <script src=\"http://cdn.test/a.js\"></script><iframe src=\"http://blog.test/cover/embed/#?secret=Ab12Cd34Ef\"></iframe>");
  update_option('widget_text', [2 => ['text' => "Café <img src='$gif[url]'>", 'more' => serialize(['link' => 'http://blog.test/edited/'])]]);
  update_post_meta($logo, 'layout', wp_slash(json_encode(['image' => $gif['url']])));
  wp_update_custom_css_post("body { background: url($gif[url]) }");
  flush_rewrite_rules();`;

const DUMPING = 'mariadb-dump blog > ../site.sql';
const FIXING = 'try-https ../site.sql wp-config.php wp-content/themes --site blog.test';
const ROUTES = {
  live: /```console\n(.*?)\n```/s.exec(read(ROOT, 'docs/wordpress.md'))[1].split('\n'),
  import: [DUMPING, FIXING, 'mariadb blog < ../site.sql'],
};

it.skipIf(!hasWordPress || !browser).each(Object.keys(ROUTES))(
  'WordPress moves to https: %s',
  async (route) => {
    const blog = await startWordPress();
    const network = await networkOf({
      'cdn.test': bothSides(js('')),
      // WordPress draws an emoji with a picture from this host if the browser has no font for it.
      's.w.org': bothSides(picture),
      'old.test': { tls: 'off', http: js('') },
    });
    const { key, cert } = await network.authority.certify('blog.test');
    const at = (name) => join(blog.folder, name);
    const connectTo = [
      `blog.test:443:127.0.0.1:${blog.ports.secure}`,
      `blog.test::127.0.0.1:${blog.ports.plain}`,
      ...network.options.connectTo,
    ];
    const files = {
      'key.pem': key,
      'cert.pem': cert,
      'blog/try-https.config.json': JSON.stringify({
        ...network.options,
        connectTo,
        timeout: 20_000,
        retries: 0,
      }),
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(at(name), text);
    await blog.evaluate(CONTENT);

    const follow = async (command) => {
      const result = await run('sh', ['-c', command], {
        cwd: blog.root,
        env: { PATH: pathWithCommand(), MARIADB_HOME: blog.folder },
      });
      expect(result.code, `${command}\n${result.stdout}${result.stderr}`).toBeLessThanOrEqual(
        command.includes('--dry-run') ? 1 : 0,
      );
      return result.stdout;
    };
    const configure = async (...flags) =>
      blog.serve(
        (
          await cli([
            'config',
            'nginx',
            '--host',
            'blog.test',
            '--root',
            blog.root,
            '--php',
            blog.socket,
            ...flags,
          ])
        ).stdout,
      );
    const withTls = ['--cert', at('cert.pem'), '--key', at('key.pem')];
    const audit = (url, ...flags) => cliReport(['audit', url, '--tabs', '2', ...flags], blog.root);
    const rows = () =>
      blog.sql(
        'SELECT post_content, guid FROM wp_posts ORDER BY ID; SELECT meta_value FROM wp_postmeta ORDER BY meta_id; SELECT option_value FROM wp_options WHERE option_name IN ("home", "siteurl", "widget_text") ORDER BY 1',
      );

    // On http, the audit shows what would break, and --site waits.
    await configure('--proxy', 'other', '--redirect', 'off');
    const onHttp = await audit('http://blog.test/', '--crawl', '--record', '../before.json');
    expect(onHttp.findings, JSON.stringify(onHttp.pages)).toContainEqual(
      expect.objectContaining({ url: 'http://cdn.test/a.js', kind: 'blocked' }),
    );
    expect(await cli(['wp-config.php', '--site', 'blog.test'], blog.root)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('nothing was changed'),
    });

    await configure(...withTls);
    await follow('try-https check https://blog.test/');
    const move = async () => {
      let printed = '';
      for (const command of ROUTES[route]) printed += await follow(command);
      return printed;
    };
    const before = await rows();
    expect(await move()).toContain('home is now https://blog.test');

    if (route === 'live') {
      await follow('mariadb blog < ../undo.sql');
      expect(await rows()).toBe(before);
      // An author saves one post again and again, while the command runs until it has nothing left.
      const editing = blog.evaluate(`kses_remove_filters();
        $id = get_page_by_path('edited', OBJECT, 'post')->ID;
        for ($n = 0; $n < 150; $n++) {
          $wpdb->query("UPDATE wp_posts SET post_content = CONCAT(post_content, ' $n') WHERE ID = $id");
          add_post_meta($id, 'seen', "http://blog.test/$n");
          usleep(20000);
        }`);
      let isEditing = true;
      const attempt = () =>
        run('sh', ['-c', ROUTES.live[1]], { cwd: blog.root, env: { PATH: pathWithCommand() } });
      editing.finally(() => {
        isEditing = false;
      });
      while (isEditing) expect((await attempt()).stderr).not.toMatch(/refused|lost/);
      await editing;
      await move();
      const edits = Array.from({ length: 150 }, (_, index) => index);
      expect(await rows()).toContain(`https://blog.test/cover/">the cover</a>. ${edits.join(' ')}`);
      expect(await rows()).toContain(edits.map((index) => `https://blog.test/${index}`).join('\n'));
    }

    const guids = await blog.sql("SELECT guid FROM wp_posts WHERE guid LIKE 'http://blog.test%'");
    const left = String(await blog.dump('blog')).match(/http:[\\/]+blog\.test/g);
    expect(left).toHaveLength(guids.trim().split('\n').length);
    expect(read(blog.root, 'wp-config.php')).toContain('https://blog.test/wp-content');
    expect(
      await blog.evaluate("echo unserialize(get_option('widget_text')[2]['more'])['link'];"),
    ).toBe('https://blog.test/edited/');

    // The policy upgrades this script, and so hides that it fails.
    const plant = at('blog/wp-content/mu-plugins/plant.php');
    writeFileSync(
      plant,
      `<?php add_action('wp_footer', function () { echo '<script src="http://old.test/a.js"></script>'; });`,
    );
    const planted = await cli(['audit', 'https://blog.test/', '--format', 'json'], blog.root);
    expect([planted.code, JSON.parse(planted.stdout).findings]).toMatchObject([
      1,
      [{ url: 'http://old.test/a.js', verdict: 'http-only' }],
    ]);
    writeFileSync(plant, '');

    await configure(...withTls, '--redirect', 'always', '--hsts', '300');
    await follow('try-https check https://blog.test/');
    const clean = await audit('https://blog.test/', '--crawl', '--against', '../before.json');
    expect(clean).toMatchObject({ score: 100, findings: [], notes: [], breaks: [] });
    expect(clean.pages.map(({ url }) => url)).toEqual(
      expect.arrayContaining(
        ['cover', 'edited', 'quotes'].map((name) => `https://blog.test/${name}/`),
      ),
    );

    if (route !== 'live') return;
    const logo = new URL(
      (await blog.sql("SELECT guid FROM wp_posts WHERE guid LIKE '%.gif'")).trim(),
    );
    renameSync(join(blog.root, logo.pathname), at('logo.gif'));
    const { breaks } = await audit('https://blog.test/', '--against', '../before.json');
    expect(breaks).toMatchObject([{ url: `https://blog.test${logo.pathname}`, context: 'image' }]);
  },
  400_000,
);
