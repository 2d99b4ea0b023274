// What a fetched page says: its title and its main text, apart from the template around them.
import { decodeHTML } from 'entities/decode';
import { type Tag, walkTags } from '../../extract/markup/tags.js';
import { VOID_ELEMENTS } from '../../rules/elements.js';

export interface Run {
  text: string;
  /** Inside `<main>` or an element that stands for it. */
  main: boolean;
  article: boolean;
  /** A menu, a footer, a sidebar or an advert. */
  furniture: boolean;
  link: boolean;
  heading: boolean;
}

export interface Page {
  title: string;
  runs: Run[];
  /** Scripts by address, or by their code. They are all there is to a page that draws itself. */
  scripts: string[];
}

interface Open extends Omit<Run, 'text'> {
  name: string;
  unseen: boolean;
}

const UNSEEN = new Set(['script', 'style', 'template', 'svg', 'iframe', 'title']);
const FURNITURE = new Set(['nav', 'aside', 'footer']);
const FURNITURE_ROLE = /^(?:navigation|banner|contentinfo|complementary|search)$/;
const FURNITURE_NAME =
  /(?:^|\s)(?:(?:site|page|main|top|doc)[-_]?)?(?:nav(?:bar|igation|header|footer)?|menu|footer|sidebar|breadcrumbs?|related(?:[-_]posts)?)(?:\s|$)|(?:^|\s)(?:ads?|adverts?|advertis(?:ing|ement)|adsbygoogle|sponsor(?:ed)?|promo|banner)(?:[-_\s]|$)/i;
const MAX_DEPTH = 512;

function enter(tag: Tag, parent: Open): Open {
  const { name } = tag;
  const role = tag.attribute('role')?.toLowerCase() ?? '';
  const isMain = name === 'main' || role === 'main';
  const isWrapper = isMain || name === 'body' || name === 'html' || name === 'article';
  const isFurniture =
    FURNITURE.has(name) ||
    FURNITURE_ROLE.test(role) ||
    (name === 'header' && !parent.main && !parent.article) ||
    (!isWrapper && FURNITURE_NAME.test(`${tag.attribute('class') ?? ''} ${tag.attribute('id') ?? ''}`));
  return {
    name,
    unseen: parent.unseen || (UNSEEN.has(name) && !tag.selfClosing),
    main: parent.main || isMain,
    article: parent.article || name === 'article',
    furniture: !isMain && (parent.furniture || isFurniture),
    link: parent.link || (name === 'a' && tag.find('href') !== undefined),
    heading: parent.heading || /^h[1-3]$/.test(name),
  };
}

export function readPage(html: string): Page {
  const page: Page = { title: '', runs: [], scripts: [] };
  const root: Open = {
    name: '',
    unseen: false,
    main: false,
    article: false,
    furniture: false,
    link: false,
    heading: false,
  };
  const stack: Open[] = [];
  const addRun = (text: string, { main, article, furniture, link, heading }: Open): void => {
    page.runs.push({ text, main, article, furniture, link, heading });
  };
  walkTags(html, {
    open(tag) {
      const parent = stack.at(-1) ?? root;
      const element = enter(tag, parent);
      const source = tag.attribute('src')?.split('?', 1)[0];
      if (source && tag.name === 'script') page.scripts.push(source);
      // A picture or a frame is content too, and one word however long its address is.
      else if (source && !parent.unseen)
        addRun(` ${source.replace(/^https?:|[^\p{L}\p{N}]/giu, '').slice(-80)} `, { ...element, heading: false });
      if (!VOID_ELEMENTS.has(tag.name) && stack.length < MAX_DEPTH) stack.push(element);
    },
    close(name) {
      const index = stack.findLastIndex((element) => element.name === name);
      if (index >= 0) stack.length = index;
    },
    text(start, end) {
      const element = stack.at(-1) ?? root;
      const text = html.slice(start, end);
      if (element.name === 'title' && !stack.at(-2)?.unseen) page.title ||= decodeHTML(text);
      else if (element.name === 'script') page.scripts.push(text);
      else if (!element.unseen && /\S/.test(text)) addRun(decodeHTML(text), element);
    },
  });
  return page;
}
