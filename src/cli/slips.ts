// Help with ordinary slips on the command line.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import leven from 'leven';
import { UsageError } from '../base/errors.js';

const FORMAT_OF: Readonly<Record<string, string>> = {
  html: 'html',
  htm: 'html',
  json: 'json',
  sarif: 'sarif',
  csv: 'csv',
  md: 'markdown',
};

/** With no format chosen, `-o report.html` means the format that the file's name shows. */
export function takeFormatFromOutput(command: Command): void {
  const { output = '', format: chosen } = command.opts<{ output?: string; format?: string }>();
  const format = FORMAT_OF[/\.(\w+)$/.exec(output)?.[1]?.toLowerCase() ?? ''];
  const choices = command.options.find((option) => option.long === '--format')?.argChoices;
  if (
    typeof format === 'string' &&
    chosen === 'text' &&
    choices?.includes(format) &&
    command.getOptionValueSource('format') === 'default'
  )
    command.setOptionValue('format', format);
}

/** `fix` is the default command, so it takes a mistyped command or a bare host for a path. */
export function refuseMistakenPath(program: Command, word: string | undefined): void {
  if (!word || existsSync(word)) return;
  const near =
    /^[a-z]{3,}$/i.test(word) &&
    program.commands.find(
      (one) => leven(one.name(), word.toLowerCase()) <= Math.min(2, word.length >> 1),
    );
  if (near)
    throw new UsageError(
      `${word}: no such file, folder or command. Did you mean \`try-https ${near.name()}\`?`,
    );
  if (
    /^(?:www\.[\w.-]+|[\w.-]+\.(?:com|org|net|io|dev|test|[a-z]{2}))\/?$/i.test(word) &&
    !/\.(?:md|js|ts|py|rb|pl|sh|cs|go|rs|gz|db)$/i.test(word)
  )
    throw new UsageError(
      `${word}: no such file or folder. If it is your site, run \`try-https migrate ${word}\``,
    );
}
