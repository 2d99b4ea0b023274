// Collects the templates of the site that a generator's settings file belongs to.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { withExtension } from '../../../base/regexp.js';
import type { Template } from '../../../text/depend/project-file.js';

const TEMPLATE = withExtension('xml atom rss json html njk liquid ejs erb hbs');
const NO_TEMPLATES =
  /^(?:\..*|node_modules|vendor|_site|public|static|content|_posts|_drafts|assets|exampleSite)$/;
const MOST_FILES = 2000;

export function templatesBeside(configuration: string): Template[] {
  const root = dirname(configuration).replace(/\/(?:_data|config\/_default)$/, '');
  const folders = [''];
  const templates = [] as Template[];
  let count = 0;
  for (const folder of folders) {
    try {
      for (const entry of readdirSync(`${root}/${folder}`, { withFileTypes: true })) {
        const name = folder + entry.name;
        if (entry.isDirectory() && !NO_TEMPLATES.test(entry.name)) folders.push(`${name}/`);
        if (!entry.isFile() || !TEMPLATE.test(name) || ++count > MOST_FILES) continue;
        const text = readFileSync(`${root}/${name}`, 'utf8');
        if (/\{\{|<%/.test(text)) templates.push({ name, text });
      }
    } catch {
      // The error is ignored here, since `walk.ts` reports what cannot be read.
    }
  }
  return templates;
}
