import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('templates', () => {
  itReads([
    [
      'rewrites a URL with a placeholder only when its host is literal',
      'a.liquid',
      '<a href="«link»http://a.test/{{ page.slug | x: "y" }}"><a href="«link!»http://{{ host }}/a"><a href="«link!»http://a.test{{ path }}">',
    ],
    [
      'leaves what a tag compares or holds',
      'a.j2',
      '<p>{% if u == "«identifier»http://a.test/1" %}{{ "«literal»http://a.test/2" }}{% endif %}{# «text»http://a.test/3 #}</p>',
    ],
    [
      'reads ERB',
      'a.html.erb',
      '<% x = "«literal»http://a.test/1" %><img <%= y %> src="«autoupgraded»http://a.test/2"><%# «text»http://a.test/3 %>',
    ],
    [
      'reads a script template as a script',
      'a.js.erb',
      'var x = "«literal»http://a.test/1"; fetch("«blocked»http://a.test/<%= id %>");',
    ],
    [
      'trusts nothing in a template with no markup',
      'site.j2',
      'proxy_pass «literal»http://a.test/1;',
    ],
    [
      'reads PHP and the page around it',
      'a.php',
      '<?php // «text»http://a.test/1\n$u = \'«literal»http://a.test/2?>\'; if ($u === "«identifier»http://a.test/3") echo \'<img src="«autoupgraded»http://a.test/4">\'; ?>\n<script src="«blocked»http://a.test/<?= $v ?>.js"></script>',
    ],
    [
      'knows the loaders of WordPress',
      'a.php',
      "<?php wp_enqueue_style('f', '«blocked»http://a.test/1'); $m = ['«identifier»http://a.test/2' => 1]; str_replace('«identifier»http://a.test/3', '', $s);",
    ],
    [
      'reads a heredoc',
      'a.php',
      '<?php $h = <<<EOT\n# it\'s <a href="«link»http://a.test/1">«literal»http://a.test/2</a>\nEOT;\n$x = "«literal»http://a.test/3";',
    ],
    [
      'reads Vue',
      'a.vue',
      '<template><img :src="\'«autoupgraded»http://a.test/1\'" v-if="u === \'«identifier»http://a.test/2\'"><img src="«autoupgraded»http://a.test/3">{{ "«literal»http://a.test/4" }}</template><style lang="scss">// «text»http://a.test/5\n</style>',
    ],
    [
      'reads Svelte',
      'a.svelte',
      '<script>let x = "«literal»http://a.test/1"</script>{#if u > 1 && u === "«identifier»http://a.test/2"}<img src="«autoupgraded»http://a.test/{id}.png">{/if}<a href={"«link»http://a.test/3"}>«text»http://a.test/4</a>',
    ],
    [
      'reads Astro',
      'a.astro',
      '---\nconst x = "«literal»http://a.test/1";\n---\n{xs.map((x) => <img src="«autoupgraded»http://a.test/2" />)}<a href="«link»http://a.test/3">x</a>',
    ],
    [
      'reads front matter in a page',
      'a.html',
      '---\nimage: «link»http://a.test/1\nid: «identifier»http://a.test/2\n---\n<p>«text»http://a.test/3',
    ],
  ]);
});
