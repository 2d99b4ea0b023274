import { corpus } from './corpus.js';
import { CLI, median, print, scratch, timed, tryHttps, UNGUARDED } from './measure.js';

export default async function scan() {
  const rounds = [];
  for (let round = 0; round < 9; round++) {
    rounds.push([
      await tryHttps(['scan', '.'], corpus(), UNGUARDED),
      await timed('rg', ['-uu', '-ic', 'http://', '.'], corpus()),
    ]);
  }
  const ratio = median(rounds.map(([ours, floor]) => ours.seconds / floor.seconds));
  const { files, findings } = rounds[0][0].summary;
  print(
    `corpus: ${files} text files, ${findings} findings`,
    `${ratio.toFixed(1)}x ripgrep (${median(rounds.map(([ours]) => ours.seconds)).toFixed(2)} s)`,
    '7x',
  );
  print(
    'corpus: peak memory',
    `${Math.max(...rounds.map(([ours]) => ours.megabytes))} MB`,
    '300 MB',
  );

  const cwd = scratch({ 'a.html': '<img src="http://a.test/a.png">' });
  const extra = [];
  for (let round = 0; round < 21; round++) {
    const ours = await timed(process.execPath, [CLI, 'scan', 'a.html'], cwd, UNGUARDED);
    extra.push(ours.seconds - (await timed(process.execPath, ['-e', ''], cwd, UNGUARDED)).seconds);
  }
  print(
    'one small file, over an empty Node process',
    `${Math.round(median(extra) * 1000)} ms`,
    '100 ms',
  );
}
