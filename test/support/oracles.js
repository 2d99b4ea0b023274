// For tests in which a real parser says what a text means, before and after a rewrite.
import fc from 'fast-check';
import { expect } from 'vitest';
import { folderWith, read } from './folders.js';
import { fixAll } from './marked.js';
import { run } from './programs.js';

/** A text of up to `maxLength` of the pieces, each of which is a string or an arbitrary. */
export const textOf = (pieces, maxLength) =>
  fc
    .array(
      fc.oneof(...pieces.map((piece) => (typeof piece === 'string' ? fc.constant(piece) : piece))),
      {
        maxLength,
        size: 'max',
      },
    )
    .map((chosen) => chosen.join(''));

/** Upgrades all the texts in one run, and gives each as it is afterwards, with its findings. */
export async function fixEach(extension, texts) {
  const names = texts.map((_, index) => `${index}.${extension}`);
  const cwd = folderWith(Object.fromEntries(names.map((name, index) => [name, texts[index]])));
  const { findings, problems, summary } = await fixAll(cwd);
  expect(problems).toEqual([]);
  expect(summary.rewritten).toBeGreaterThan(0);
  return names.map((name) => ({
    text: read(cwd, name),
    findings: findings.filter(({ file }) => file === name),
  }));
}

/** Runs a program that reads JSON and prints JSON. One call takes all the samples, since starting is what is slow. */
export async function askProgram(program, args, input) {
  const { code, stdout, stderr } = await run(program, args, { input: JSON.stringify(input) });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

/** The same data, with https in each URL of a.test. */
export const withHttps = (data) =>
  JSON.parse(JSON.stringify(data).replaceAll('http://a.test', 'https://a.test'));
