import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { PASSWORD, ROOT } from '../support/index.ts';

export function buildIfMissing() {
  if (existsSync(join(ROOT, 'dist/console/index.html'))) return;
  const vite = ['node_modules/vite/bin/vite.js', 'build', '--config', 'src/console/vite.config.ts'];
  execFileSync(process.execPath, vite, { cwd: ROOT });
}

export function launch(executablePath) {
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking'];
  return chromium.launch({ executablePath, args, timeout: 120_000 });
}

/** A browser profile of its own. `faults` collects script errors, policy violations and outside requests. */
export async function openConsole(browser, url, faults) {
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    permissions: ['clipboard-read'],
  });
  context.setDefaultTimeout(60_000);
  const page = await context.newPage();
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()));
  page.on('request', (request) => request.url().startsWith(url) || faults.push(request.url()));
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().includes('status of 4')) faults.push(message.text());
  });
  await page.goto(`${url}/_searchwarden/console`);

  /** An open dialog makes the rest of the page inert. */
  const top = async () => ((await page.locator('dialog[open]').count()) ? page.getByRole('dialog') : page);
  const field = async (label) => (await top()).getByLabel(label, { exact: true }).last();
  const user = {
    page,
    fill: async (label, text) => (await field(label)).fill(text),
    choose: async (label, option) => (await field(label)).selectOption(option),
    press: async (name) => (await top()).getByRole('button', { name, exact: true }).last().click(),
    follow: (name) => page.getByRole('main').getByRole('link', { name, exact: true }).click(),
    sees: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    row: (text) => page.getByRole('row').filter({ hasText: text }),
    async add(label, text) {
      await user.fill(label, text);
      await page.keyboard.press('Enter');
    },
    async visit(name) {
      await page.getByRole('navigation').getByRole('link', { name, exact: true }).click();
      await page.getByRole('heading', { name, exact: true }).waitFor();
    },
    async signIn(name, password = PASSWORD) {
      await user.fill('Username', name);
      await user.add('Password', password);
    },
    /** What axe finds wrong in the light theme, and with the colours of the dark one. */
    async barriers() {
      await page.locator('.loading').first().waitFor({ state: 'detached' });
      if (!(await page.evaluate(() => 'axe' in globalThis))) await page.evaluate(axe.source);
      const found = [];
      for (const [colorScheme, options] of [
        ['dark', { runOnly: ['color-contrast'] }],
        ['light', {}],
      ]) {
        await page.emulateMedia({ colorScheme });
        // Preloading would fetch the style sheet again, from a script.
        const { violations } = await page.evaluate(
          (given) => globalThis.axe.run({ ...given, preload: false }),
          options,
        );
        found.push(...violations.map(({ id, nodes }) => `${colorScheme} ${id}: ${nodes[0].html}`));
      }
      return found;
    },
  };
  return user;
}
