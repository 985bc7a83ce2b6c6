import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import type { Gateway } from '../../harness/gateway.ts';

const FLAGS = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  const path = process.env.CHROMIUM ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error('Chromium is not on PATH. Install it, or set CHROMIUM to its executable.');
  return path;
}

/** Any test fails whose pages throw, open an alert, break the content security policy or ask another origin. */
export function useBrowser(suite: { gateway: Gateway }) {
  let browser: Browser;
  const faults: string[] = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(() => browser?.close());

  /** Closes the page that was open before. */
  async function open(key?: string, options: BrowserContextOptions = {}) {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const { origin, clock } = suite.gateway;
    const context = await browser.newContext({
      viewport: { width: 1280, height: 860 },
      timezoneId: 'Africa/Nairobi',
      reducedMotion: 'reduce',
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    if (clock.offsetMs > 0) await context.clock.setSystemTime(clock.now());
    context.setDefaultTimeout(30_000);
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== origin) faults.push(`Request to ${request.url()}`);
    });
    await context.exposeFunction('reportFault', (fault: string) => faults.push(fault));
    await context.addInitScript(
      `addEventListener('securitypolicyviolation', (event) => reportFault('Violated ' + event.effectiveDirective))`,
    );
    const page = await context.newPage();
    page.on('pageerror', (error) => faults.push(`${error}`));
    page.on('dialog', (dialog) => {
      faults.push(`Alert: ${dialog.message()}`);
      return dialog.dismiss();
    });
    await page.goto(origin);
    if (key) {
      await page.getByLabel('API key').fill(key);
      await press(page, 'Sign in');
      await page.locator('.shell').waitFor();
    }
    return page;
  }
  return { open, faults };
}

export const button = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true });
export const press = (within: Page | Locator, name: string) => button(within, name).first().click();
export const follow = (within: Page | Locator, name: string) =>
  within.getByRole('link', { name, exact: true }).first().click();
export const shows = (within: Page | Locator, text: string | RegExp) =>
  within.getByText(text).filter({ visible: true }).first().waitFor();
export const fill = (within: Page | Locator, label: string, value: string) =>
  within.getByLabel(label).filter({ visible: true }).last().fill(value);

export const loaded = (page: Page) => page.locator('.loading').first().waitFor({ state: 'detached' });

/** By way of a page that asks for nothing, so that what was shown before cannot pass for the new page. */
export async function visit(page: Page, path: string, wait = true) {
  await page.evaluate(`location.hash = '/nowhere'`);
  await shows(page, 'Page not found');
  await page.evaluate((to) => location.assign(`#${to}`), path);
  await page.getByText('Page not found').waitFor({ state: 'detached' });
  if (wait) await loaded(page);
}

export async function seriousFindings(page: Page) {
  if (!(await page.evaluate(`'axe' in window`))) await page.evaluate(axe.source);
  // Preloading would fetch the style sheet, and nothing here needs it.
  const { violations } = (await page.evaluate(
    `axe.run({ preload: false, resultTypes: ['violations'] })`,
  )) as axe.AxeResults;
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary}`),
    );
}

/** Cards clip what overflows them, so the page's own width is not proof enough. */
export const overflowing = (page: Page) =>
  page.evaluate(() =>
    [document.documentElement, ...document.querySelectorAll('.card, dialog, .notice, .block')]
      .filter((element) => element.scrollWidth > element.clientWidth + 1)
      .map((element) => `${element.tagName}.${element.className} is ${element.scrollWidth} px wide`),
  );

const LOOKS = [
  [1280, 'light'],
  [375, 'dark'],
  [1280, 'dark'],
  [375, 'light'],
] as const;

/** Checks layout and accessibility in two looks. Set SCREENSHOTS to a folder to check all four, with a picture of each. */
export async function inspect(page: Page, name: string) {
  const problems = [];
  await page.mouse.move(0, 0);
  for (const [width, colorScheme] of process.env.SCREENSHOTS ? LOOKS : LOOKS.slice(0, 2)) {
    await page.setViewportSize({ width, height: 860 });
    await page.emulateMedia({ colorScheme });
    const found = [...(await overflowing(page)), ...(await seriousFindings(page))];
    problems.push(...found.map((problem) => `${name} at ${width} px, ${colorScheme}: ${problem}`));
    if (!process.env.SCREENSHOTS) continue;
    const path = join(process.env.SCREENSHOTS, `${name.replace(/\W+/g, '-')}.${width}.${colorScheme}.png`);
    await page.screenshot({ path, fullPage: (await page.locator('dialog').count()) === 0 });
  }
  await page.setViewportSize({ width: 1280, height: 860 });
  expect(problems).toEqual([]);
}
