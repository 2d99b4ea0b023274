import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { folderWith } from '../support/folders.js';
import { cli, needChromium } from '../support/programs.js';

const executablePath = needChromium();
const HOSTILE = '<img src=x onerror="document.title=1"><!--<script>.html';

describe.skipIf(!executablePath)('the HTML report of 50,000 findings', () => {
  let browser;
  let page;
  const trouble = [];

  beforeAll(async () => {
    const links = Array.from(
      { length: 49_999 },
      (_, index) => `[x](http://h${index % 500}.test/${index})`,
    ).join('\n\n');
    const cwd = folderWith({
      'links.md': links,
      [HOSTILE]: '<script src="http://a.test/{</script><b>}"></script>',
    });
    const { stdout } = await cli(['scan', '.', '--format', 'html'], cwd);
    browser = await chromium.launch({
      executablePath,
      args: ['--host-resolver-rules=MAP * ~NOTFOUND'],
    });
    page = await browser.newPage();
    page
      .on('console', (message) => trouble.push(message.text()))
      .on('pageerror', (error) => trouble.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith('file:') || trouble.push(request.url()),
    );
    await page.goto(pathToFileURL(join(folderWith({ 'report.html': stdout }), 'report.html')).href);
  });
  afterAll(() => browser.close());
  const status = () => page.getByRole('status').textContent();

  it('loads nothing, and shows text from files as text', async () => {
    expect(await status()).toBe('1–100 of 50,000');
    const first = await page.locator('tbody tr:not(.group)').first().textContent();
    expect(first).toContain('http://a.test/{</script><b>}');
    expect(first).toContain(HOSTILE);
    expect([await page.title(), await page.locator('img, b').count(), trouble]).toEqual([
      'try-https report',
      0,
      [],
    ]);
  });

  it('is searched, filtered and paged by keyboard', async () => {
    await page.getByLabel('Search').focus();
    await page.keyboard.type('H49');
    expect(await status()).toBe('1–100 of 1,099');
    for (let stop = 0; stop < 4; stop++) await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    expect(await status()).toBe('101–200 of 1,099');
    await page.getByLabel('Kind').selectOption('blocked');
    expect(await status()).toBe('No findings match');
    await page.getByLabel('Kind').selectOption('');
    await page.getByRole('button', { name: 'h10.test' }).press('Enter');
    expect(await status()).toBe('1–100 of 100');
  });

  it('fits a phone, and follows the colour scheme', async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      360,
    );
    const background = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    };
    expect([await background('light'), await background('dark')]).toEqual([
      'rgb(246, 248, 250)',
      'rgb(13, 17, 23)',
    ]);
  });
});
