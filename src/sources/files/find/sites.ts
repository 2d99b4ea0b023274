// Finds the generated site that a file belongs to, and collects that site's templates.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { remembered } from '../../../base/groups.js';
import { wholeWord, withExtension } from '../../../base/regexp.js';
import type { Site, Template } from '../../../text/depend/project-file.js';
import { SITE_GENERATOR } from '../../../text/rules/project-names.js';

const TEMPLATE = withExtension('xml atom rss json html njk liquid ejs erb hbs');
const NO_TEMPLATES =
  /^(?:\..*|node_modules|vendor|_site|public|static|content|_posts|_drafts|assets|exampleSite)$/;
const MOST_FILES = 2000;
/** These stand at the top of a site. */
const SITE_PART = wholeWord(String.raw`_?layouts _includes archetypes config\.toml`);

function templatesUnder(root: string): Template[] {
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

function siteAt(root: string): Site {
  let templates: Template[] | undefined;
  let names: string[] = [];
  try {
    names = readdirSync(root);
  } catch {
    // A folder above the project may be closed to this user. It is then no site of theirs.
  }
  return { root, names, templates: () => (templates ??= templatesUnder(root)) };
}

/**
 * Gives a function that finds a file's site. For a generator's settings, that is the folder they
 * are in. For another file it is the nearest folder above that looks like a site, if there is one
 * in the file's repository.
 */
export function siteFinder(): (path: string, isSettings: boolean) => Site | undefined {
  const at = remembered(siteAt);
  const around: (folder: string) => Site | undefined = remembered((folder: string) => {
    const site = at(folder);
    if (site.names.some((name) => SITE_GENERATOR.test(name) || SITE_PART.test(name))) return site;
    const isTop = site.names.includes('.git') || dirname(folder) === folder;
    return isTop ? undefined : around(dirname(folder));
  });
  return (path, isSettings) =>
    isSettings
      ? at(dirname(path).replace(/\/(?:_data|config\/_default)$/, ''))
      : around(dirname(path));
}
