// PHP serializes each value twice, with http and with https. A rewrite must turn the one into the other.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { askProgram, fixEach, textOf, withHttps } from '../../../support/oracles.js';
import { need } from '../../../support/programs.js';

const php = need('php', 'php-cli');

/** `build` makes what JSON cannot spell: objects, references, enumerations and values that are serialized twice. */
const SERIALIZE = `
  enum Side { case Port; }
  class Widget { public function __construct(public $shown, protected $kept, private $hidden) {} }
  function build($plan) {
    if (!is_array($plan)) return $plan;
    $items = array_map('build', $plan['items']);
    switch ($plan['shape']) {
      case 'list': return $items;
      case 'map': return ['http://key.test/' => true, 'body' => $items[0], 'é";}' => $items[1], -7 => $items[2]];
      case 'object': return new Widget(...$items);
      case 'shared object': $object = (object) ['body' => $items]; return [$object, $object];
      case 'reference': return [&$items, &$items];
      case 'constants': return [Side::Port, INF, -INF, NAN, 1e100, $items];
      case 'serialized': return serialize($items);
    }
  }
  echo json_encode(array_map(fn ($plan) => serialize([build($plan)]), json_decode(stream_get_contents(STDIN), true)));`;

// The padding takes lengths past 99, where the length itself grows by a digit.
const padding = fc.nat(90).map((length) => 'x'.repeat(length));
const text = textOf(
  [' http://a.test/ ', ' http://a.test/a.png ', padding, ...'é日😀"\'\\\n;}', '";', 'N;'],
  6,
);
const { plan } = fc.letrec((tie) => ({
  plan: fc.oneof(
    { maxDepth: 3 },
    fc.oneof({ arbitrary: text, weight: 4 }, fc.constantFrom(null, true, -12, 0.5)),
    fc.record({
      shape: fc.constantFrom(
        'list',
        'map',
        'object',
        'shared object',
        'reference',
        'constants',
        'serialized',
      ),
      items: fc.tuple(tie('plan'), tie('plan'), tie('plan')),
    }),
  ),
}));

const dumpOf = (value) =>
  `CREATE TABLE t (body text); INSERT INTO t VALUES ('${value
    .replace(/['"\\]/g, '\\$&')
    .replaceAll('\0', '\\0')
    .replaceAll('\n', '\\n')}');`;

it.skipIf(!php)('a serialized value comes out as PHP writes it with https', async () => {
  const plans = fc.sample(plan);
  const before = await askProgram(php, ['-r', SERIALIZE], plans);
  const after = await askProgram(php, ['-r', SERIALIZE], withHttps(plans));
  const fixed = await fixEach('sql', before.map(dumpOf));
  for (const [index, value] of after.entries()) expect(fixed[index].text).toBe(dumpOf(value));
});
