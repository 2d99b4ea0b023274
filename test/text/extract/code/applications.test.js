import { describe } from 'vitest';
import { itHolds, itReads } from '../../../support/marked.js';

describe('markup in a string', () => {
  itReads([
    [
      "of Java's messages",
      'a.properties',
      'help = See <a \\\n  href="«link»http://a.test/1">this</a>\nfeed = «literal»http://a.test/2\n',
    ],
    [
      'that is set as an attribute',
      'a.cs',
      'output.AddAttribute("src", "«blocked»http://a.test/1");',
    ],
    [
      'of C#, with doubled quotes',
      'a.cs',
      'var a = @"<img src=""«autoupgraded»http://a.test/1"" title=""c:\\"" />"; var b = $@"<a href=""«link»http://a.test/{id}"">«literal»http://a.test/3</a>"; var c = @"«literal»http://a.test/4\\";',
    ],
    [
      'of Visual Basic',
      'a.vb',
      `' See «text»http://a.test/1\nReturn "<iframe src=""«blocked»http://a.test/" & id & """>"`,
    ],
    [
      'of Java, with a placeholder',
      'A.java',
      'String.format("<script src=\\"«blocked»http://a.test/%s.js\\"></script>", id);',
    ],
    [
      'of Go and Kotlin',
      'a.go',
      'w.Write(`<link rel="stylesheet" href="«blocked»http://a.test/1">`)',
    ],
    [
      'of Python',
      'a.py',
      `a = f'<img src="«autoupgraded»http://a.test/{id}">'\nb = """\n<form action="«form»http://a.test/2">\n"""\nc = "background: url(«autoupgraded»http://a.test/3)"`,
    ],
    [
      'of Perl',
      'a.pl',
      'print qq|<img src="«autoupgraded»http://a.test/$id">|;\nprint <<END;\n<script src="«blocked»http://a.test/2"></script>\nEND\n',
    ],
    [
      'of a script that names its interpreter',
      'count.cgi',
      `#!/usr/bin/perl\nprint '<img src="«autoupgraded»http://a.test/1">';`,
    ],
    [
      "of a shell's here-document, and not of its patterns",
      'a.sh',
      `cat <<EOF\n<img src="«autoupgraded»http://a.test/1">\nEOF\nsed 's|<a href="«literal»http://a.test/2">||'`,
    ],
    [
      'that is split over several strings',
      'A.java',
      `a = "<iframe width='4' " + size + " src='«blocked»http://a.test/1'>"; b.append("<img src=\\"«autoupgraded»http://a.test/2\\""); b.append(">"); c = "<script src=\\"" + "«blocked»http://a.test/3" + "\\">"; d = "«literal»http://a.test/4";`,
    ],
    [
      'that is split over adjacent strings',
      'a.py',
      `a = ('<link rel="stylesheet" '\n     'href="«blocked»http://a.test/1" '\n     'media="all">')`,
    ],
    [
      'is not XML of another kind',
      'A.java',
      'a = "<endpoint url=\\"«literal»http://a.test/1\\"/><link href=\\"«literal»http://a.test/2\\"/>";',
    ],
    [
      'is not a pattern or a doc-test',
      'a.py',
      `a = r'<img src="«literal»http://a.test/(.*?)">'\nb = """\n>>> f()\n<img src="«literal»http://a.test/2">\n"""`,
    ],
    [
      'stays if it is searched for',
      'a.py',
      `OLD = '<script src="«blocked!»http://a.test/1"></script>'\npage = page.replace(OLD, '')\nif '<img src="«identifier»http://a.test/2">' in page: pass`,
    ],
    ['stays if it is translated', 'a.py', `a = _('<a href="«link!»http://a.test/1">Help</a>')`],
  ]);
});

describe('a file whose ending says little', () => {
  itReads([
    [
      'is read as a template',
      'a.tag',
      '<%@ tag body-content="empty" %>\n<c:if test="${a}">\n<script src="«blocked»http://a.test/1"></script>\n«literal»http://a.test/2\n</c:if>\n',
    ],
    [
      'is read as XML with HTML in it',
      'a.jspx',
      '<jsp:root xmlns:jsp="«identifier»http://a.test/0">\n<script src="«blocked»http://a.test/1"/>\n<img src="«autoupgraded»http://a.test/2"/>\n</jsp:root>\n',
    ],
    [
      'is read as a template of an unknown language',
      'a.tt',
      '[% IF map %]\n<div>\n<img src="«autoupgraded»http://a.test/1">\n</div>\n[% END %]\n',
    ],
    [
      'has loads in XSLT',
      'a.xsl',
      '<xsl:template match="/"><link rel="stylesheet" href="«blocked»http://a.test/1"/></xsl:template>',
    ],
    [
      "is no page if it is a server's settings",
      'web.config',
      '<?xml version="1.0"?>\n<rule>\n<action type="Redirect" url="«literal»http://a.test/{R:1}"/>\n</rule>\n',
    ],
    [
      'is no page if it only mentions a tag',
      'site',
      `server {\n  sub_filter '<a href="«literal»http://a.test/' '<a href="/';\n}\n`,
    ],
  ]);
});

describe("a string in a template's expression", () => {
  itReads([
    [
      'takes the use of the attribute in PHP',
      'a.php',
      `<link href="<?php echo esc_url( get_theme_mod( 'font', '«blocked»http://a.test/1' ) ); ?>" rel="stylesheet"><img src="<?= $a ? '«autoupgraded»http://a.test/2' : "«autoupgraded»http://a.test/3" ?>"><p style="background: url(<?= '«autoupgraded»http://a.test/4' ?>)">`,
    ],
    [
      'takes it in ERB, Liquid and Jinja',
      'a.html',
      `<script src="<%= a || '«blocked»http://a.test/1' %>"></script><img src="{{ a | default: '«autoupgraded»http://a.test/2' }}"><a href="{{ a or '«link»http://a.test/3' | escape }}">`,
    ],
    [
      'takes it in JSP, Thymeleaf and AngularJS',
      'a.html',
      `<img src="\${a ? a : '«autoupgraded»http://a.test/1'}"><script th:src="@{«blocked»http://a.test/2}"></script><div ng-include="'«blocked»http://a.test/3'"></div><ng-include src="'«blocked»http://a.test/4'"></ng-include><img ng-src="«autoupgraded»http://a.test/{{ id }}">`,
    ],
    [
      'takes it in Razor',
      'a.cshtml',
      '<script src="@Url.Content("«blocked»http://a.test/1")"></script>',
    ],
    [
      'does not if it is compared, changed or put after something',
      'a.php',
      `<img src="<?= $a == '«identifier»http://a.test/1' ? $b : $c ?>"><img src="<?= thumbnail('«literal»http://a.test/2') ?>"><img src="/small?of=<?= '«literal»http://a.test/3' ?>"><img src="<?= $proxy . '«literal»http://a.test/4' ?>"><img src="<?= '«literal»http://a.test' ?>:81/a">`,
    ],
    [
      'does not if a filter makes something else of it',
      'a.html',
      `<img src="{{ '«literal»http://a.test/1' | md5 }}"><img src="{{ a | remove: '«literal»http://a.test/2' }}">`,
    ],
    [
      "is code in Haml's interpolation",
      'a.haml',
      `%p #{link_to "A", "«link»http://a.test/1", {class: "b"}} and #{image_tag("«autoupgraded»http://a.test/2")} #{other "«literal»http://a.test/3"}\n%img{src: "#{a || '«autoupgraded»http://a.test/4'}"}\n%p= link_to t(:a, b: 1), "«link»http://a.test/5"`,
    ],
    [
      "is no argument of an earlier line's helper",
      'a.rb',
      'link_to name, path do\n  record name, "«literal»http://a.test/1"\nend\nlink_to "A", b, title: "«literal»http://a.test/2"',
    ],
  ]);
});

describe('a value is followed', () => {
  itReads([
    [
      'through alternatives',
      'a.js',
      's.src = own || "«blocked»http://a.test/1"; fetch((a ? "«blocked»http://a.test/2/" : b) + id); var u = options.u || "«blocked»http://a.test/3"; fetch(u);',
    ],
    [
      'into a function that is called at once',
      'a.js',
      "(function(i,s,o,g,r,a){i['Name']=r;a=s.createElement(o),a.async=1;a.src=g;})(window,document,'script','«blocked»http://a.test/1','«literal»http://a.test/2');\n(function (p) { fetch(p); }).call(this, '«blocked»http://a.test/3'); !function(q){ fetch(q) }('«blocked»http://a.test/4');",
    ],
    [
      'into a named function, and on from there',
      'a.js',
      'function add(address) { var s = document.createElement("script"); s.src = address; }\nconst start = (name, where) => { add(where); };\nvar w = "«blocked»http://a.test/1"; start("a", w); add("«blocked»http://a.test/2"); start("«literal»http://a.test/3");',
    ],
    [
      'into a function of PHP',
      'a.php',
      `<?php function tag($id, $from) { echo '<script src="' . $from . '"></script>'; }\ntag(1, '«blocked»http://a.test/1');`,
    ],
    [
      'within its own function, if others use the name too',
      'a.js',
      'function a() { var u = "«blocked»http://a.test/1?"; u += query; fetch(u); }\nfunction b() { var u = "«literal»http://a.test/2"; show(u); }',
    ],
    [
      'into a format string',
      'a.py',
      `BADGE = "«autoupgraded»http://a.test/1"\ndef badge(): return f'<img src="{BADGE}">'`,
    ],
    [
      'and stays if the function also keeps it as a key',
      'a.js',
      'function add(u) { if (seen[u]) return; fetch(u); } add("«blocked!»http://a.test/1");',
    ],
  ]);
});

describe('a setting that prefixes assets', () => {
  itReads([
    [
      "is Django's",
      'settings.py',
      'STATIC_URL = os.environ.get("STATIC", "«blocked»http://a.test/s/")\nLOGIN_URL = "«literal»http://a.test/in"',
    ],
    [
      "is WordPress's",
      'wp-config.php',
      "<?php define('WP_CONTENT_URL', '«blocked»http://a.test/c');",
    ],
    [
      "is Rails'",
      'production.rb',
      'config.action_controller.asset_host = "«blocked»http://a.test"',
    ],
    ["is Laravel's", 'a.env', 'ASSET_URL=«blocked»http://a.test\nOTHER=«literal»http://a.test/1\n'],
  ]);
});

describe("a string in a browser's code", () => {
  itReads([
    [
      'is a load by its ending or its callback',
      'a.js',
      `pin({ mark: "«autoupgraded»http://a.test/1.png?2" }); need(["«blocked»http://a.test/2.js"]); ask("«blocked»http://a.test/3?callback=?"); tile = () => "«autoupgraded»http://a.test/" + z + "/" + at.x + ".png"; show("«literal»http://a.test/5.pdf");`,
    ],
    [
      'is a load in CoffeeScript',
      'a.js.coffee',
      '# «text»http://a.test/1\nmark = pin "«autoupgraded»http://a.test/2.png"',
    ],
    [
      'is a load by the ending that it is given later',
      'a.js',
      'var root = "«autoupgraded»http://a.test/icons/"; pin(root + name + ".png");',
    ],
    [
      'is none if it is compared, encoded, shown or linked to',
      'a.js',
      'var a = "«literal»http://a.test/1.png"; if (a === b) stop(); f(encodeURIComponent("«literal»http://a.test/2.png")); g(proxy + "«literal»http://a.test/3.png"); store.getItem("«literal»http://a.test/4.js"); console.log("«literal»http://a.test/5.js"); h({ href: "«link»http://a.test/6.png", oldIcon: "«literal»http://a.test/7.png" });',
    ],
    [
      'is none on a server',
      'a.js',
      `const fs = require('fs'); save("«literal»http://a.test/1.png"); fetch("«link»http://a.test/2"); send('<img src="«autoupgraded»http://a.test/3">');`,
    ],
    ['is none in another language', 'a.py', 'save("«literal»http://a.test/1.png")'],
  ]);

  itHolds([
    [
      'is upgraded in a copy of outside code',
      { 'vendor/a.js': 'pin("«free»http://a.test/1.png"); about("«vendored»http://a.test/2");' },
    ],
    [
      'stays in the half of a choice that is for http',
      {
        'a.js': `s.src = ("https:" == location.protocol ? "https://b.test/" : "«http-branch»http://a.test/") + "1.js";
t.src = location.protocol !== "https:" ? "«http-branch»http://a.test/2" : "«free»http://a.test/3";
u.src = wide ? "https://a.test/4" : "«free»http://a.test/5";`,
      },
    ],
    [
      'stays in the branch of an if that is for http',
      {
        'a.js': `if (location.protocol === "http:") { if (a) { add({ u: "«http-branch»http://a.test/1.js" }); } } else fetch("«free»http://a.test/2");
if (/^https/.test(location.href)) { a(); b(); } else { c(); fetch("«http-branch»http://a.test/3"); }
fetch("«free»http://a.test/4");
if (location.protocol === "https:" && fast) a(); else fetch("«free»http://a.test/5");`,
      },
    ],
    [
      'stays in the branch for http in PHP',
      {
        'a.php': `<script src="<?= is_ssl() ? 'https://b.test/1' : '«http-branch»http://a.test/1' ?>"></script>`,
      },
    ],
  ]);
});
