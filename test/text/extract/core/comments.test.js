import { itReads } from '../../../support/marked.js';

itReads([
  [
    'a doc-test is code',
    'a.rs',
    '/// «text»http://a.test/1\n/// ```\n/// «literal»http://a.test/2\n/// ```\n/// «text»http://a.test/3\n',
  ],
  [
    'so is expected output',
    'a.go',
    '// «text»http://a.test/1\nf()\n// Output:\n// «literal»http://a.test/2\n',
  ],
  [
    'and an example',
    'a.js',
    '/**\n * @example\n * go «literal»http://a.test/1\n * @see «text»http://a.test/2\n */',
  ],
  [
    'and a setting that is commented out',
    'a.yaml',
    '# ref: «text»http://a.test/1\n# Guide: «text»http://a.test/2\n# endpoint: «literal»http://a.test/3\n# mirrors:\n#   - «literal»http://a.test/4\n# X=«literal»http://a.test/5\n',
  ],
  [
    'and a directive',
    'a.conf',
    '# proxy_pass «literal»http://a.test/1;\n# ProxyPass /a «literal»http://a.test/2\n# Read «text»http://a.test/3',
  ],
  [
    'and a quoted value, unless it is a link',
    'A.java',
    '/** Sends "Bot (+«literal»http://a.test/1)". See <a href="«text»http://a.test/2">this</a>, not {@code «literal»http://a.test/3}. */',
  ],
  [
    "a user script's patterns are names",
    'a.user.js',
    '// @match «identifier»http://a.test/*\n// @homepage «text»http://a.test/2\n',
  ],
  [
    'a docstring is prose, but for its doc-tests and defaults',
    'a.py',
    'def f(a):\n    """See «text»http://a.test/1 [default: «literal»http://a.test/2]\n\n    >>> f(1)\n    «literal»http://a.test/3\n    """\n    x = {1:\n        """«literal»http://a.test/4"""}\n',
  ],
  [
    "a title's underline opens no block, and a literal block is one",
    'a.py',
    '"""\n  Shop\n  ~~~~\n\n  .. _Guide: «text»http://a.test/1\n\n  It prints::\n\n    now serving on «literal»http://a.test/2\n\n  .. note::\n\n    Do read «text»http://a.test/3\n\n  ~~~~\n  «literal»http://a.test/4\n  ~~~~\n"""\n',
  ],
  [
    "so is a package's description, and its addresses are links",
    'setup.py',
    `long_description = """See «text»http://a.test/1"""
setup(url='«link»http://a.test/2', project_urls={'Bugs': '«link»http://a.test/3'}, dependency_links=['«literal»http://a.test/4'])
meta == {'homepage': '«literal»http://a.test/8'}
client.setup(url='«literal»http://a.test/5')
intersphinx_mapping = {'b': ('«link»http://a.test/6', None), '«identifier»http://a.test/7': None}`,
  ],
  [
    "so are Elixir's",
    'a.ex',
    '@moduledoc """\nSee «text»http://a.test/1\n"""\nx = "«literal»http://a.test/2"',
  ],
  [
    'and POD after a quote in a pattern',
    'a.pm',
    's/"//g;\n\n=head1 NAME\n\nL<RFC|«text»http://a.test/1> and L</"x">\n',
  ],
  [
    'statements of Turtle are no prose',
    'a.py',
    '# <«literal»http://a.test/1> a skos:Concept;\n#  skos:broader <«literal»http://a.test/2> .\n# See: <«text»http://a.test/3> as a guide.\n',
  ],
  [
    "a hash in Ruby's or Perl's bracketed strings starts no comment",
    'a.rb',
    'puts %(v#{V} (of) # «literal»http://a.test/1) # «text»http://a.test/2\nq{\n# «literal»http://a.test/3\n}\nx = /a #{b} «literal»http://a.test/4\ny = z%(2) # «text»http://a.test/5',
  ],
  [
    'and POD',
    'a.pm',
    "my $u = '«literal»http://a.test/1';\n\n=head1 SEE ALSO\n\nIt's at L<«text»http://a.test/2>\n",
  ],
]);
