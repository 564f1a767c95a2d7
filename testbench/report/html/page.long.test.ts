import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { TT, transferType } from '../../../model/protocol/transfer-type.js';
import { lacksTool, scratchFolder } from '../../../waves/test-support/environment.js';
import type { Findings } from '../findings.js';
import { junitReport } from '../junit.js';
import { launchChromium } from '../test-support/browser.js';
import {
  AWKWARD_NAME,
  AWKWARD_NAME_SHOWN,
  findingsWith,
  setupWith,
  transaction,
  violation,
} from '../test-support/findings.js';
import { TransactionLog } from '../transaction-log.js';
import { htmlReport } from './page.js';

/** Every fourth transaction is a write by the second master; a fault falls inside each of those in `faulty`. */
function traffic(count: number, faulty: number[], rest: Partial<Findings> = {}): Findings {
  const transactions = new TransactionLog();
  const violations = faulty.map((id) => violation(10 * id + 2));
  for (let id = 0; id < count; id++) {
    if (faulty.includes(id)) transactions.noteViolation(violations[faulty.indexOf(id)]);
    const write = id % 4 === 3 && { master: 1, type: transferType(TT['write-with-flush']) };
    transactions.add(transaction(id, { address: 0x1004 + 32 * id, ...write }));
  }
  return findingsWith(
    violations,
    { cycles: 10 * count, transactions: { ...findingsWith([]).report.transactions, total: count } },
    { transactions, setup: setupWith('cpu', 'dma'), ...rest },
  );
}

const awkward = traffic(4, [2], {
  title: AWKWARD_NAME,
  setup: setupWith(AWKWARD_NAME, 'dma'),
  notes: [AWKWARD_NAME],
  matched: { ts_n: AWKWARD_NAME },
  tests: [{ name: AWKWARD_NAME, status: 'failed', detail: AWKWARD_NAME, repeat: AWKWARD_NAME }],
});

describe.skipIf(lacksTool('chromium'))('in Chromium', { timeout: 120_000 }, () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  }, 120_000);
  afterAll(() => browser.close(), 60_000);

  /** Opens the page from a file; the test fails if it logs an error or loads anything else. */
  async function open(findings: Findings, options: BrowserContextOptions = {}) {
    const file = join(scratchFolder(), 'report.html');
    writeFileSync(file, htmlReport(findings));
    const page = await browser.newPage({ offline: true, ...options });
    const troubles: string[] = [];
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('console', (message) => troubles.push(message.text()));
    page.on('request', (request) => request.isNavigationRequest() || troubles.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(troubles).toEqual([]);
    });
    await page.goto(pathToFileURL(file).href);
    const cycles = () => page.locator('#transaction-table tbody tr:not([hidden]) td:first-child').allTextContents();
    return { page, cycles };
  }

  it('the page gives the verdict, a diagram for each violation, the charts and what coverage missed', async () => {
    const { page } = await open(traffic(40, [5, 20]));
    expect(await page.textContent('#verdict')).toBe('FAIL');
    expect(await page.locator('.diagram svg').count()).toBe(2);
    expect(await page.locator('.diagram svg').first().textContent()).toMatch(/ts_n.*00001004.*ta_n/s);
    expect(await page.locator('.utilisation figcaption').allTextContents()).toEqual([
      'Address bus in a tenure 20% of all cycles',
      'Data bus moving a beat 10% of all cycles',
    ]);
    expect(await page.locator('.latency [title^="4 cycles"]').first().getAttribute('title')).toBe(
      '4 cycles: 30 transactions',
    );
    expect(await page.locator('#coverage .badge.warn').allTextContents()).toEqual(['2']);
    expect(await page.locator('#capped').count()).toBe(0);
  });

  it('the table filters by text, address, master and violation', async () => {
    const { page, cycles } = await open(traffic(12, [5]));
    await page.getByLabel('Master').selectOption('dma');
    expect(await cycles()).toEqual(['30', '70', '110']);
    await page.getByLabel('Search').fill('WRITE 0x1064');
    expect(await cycles()).toEqual(['30']);
    await page.getByRole('button', { name: 'Clear' }).click();
    await page.getByText('12 of 12 rows').waitFor();
    await page.getByLabel('Open at a violation').check();
    expect(await cycles()).toEqual(['50']);
  });

  it('a capped table says so, and links lead between a late violation and its transactions', async () => {
    const { page, cycles } = await open(traffic(5000, [3000, 4000]));
    expect(await page.textContent('#capped')).toContain('holds 2,040 of 5,000 transactions');
    await page.locator('a[data-cycle="30002"]').click();
    expect(await cycles()).toEqual(['29990', '30000', '30010']);
    await page.getByLabel('Around cycle', { exact: true }).fill('40002');
    expect(await page.locator('#violation-1 svg').isVisible()).toBe(false);
    await page.locator('#transaction-table a[href="#violation-1"]').click();
    expect(await page.locator('#violation-1 svg').isVisible()).toBe(true);
  });

  it("a merged report charts the logged run on its own clock, without the other runs' violations", async () => {
    const first = traffic(40, [5]);
    const violations = [...first.report.violations, violation(102)];
    const transactions = { ...first.report.transactions, total: 400 };
    const { page } = await open({ ...first, report: { ...first.report, cycles: 4000, transactions, violations } });
    expect(await page.locator('.utilisation figcaption').first().textContent()).toContain('20% of all cycles');
    expect(await page.locator('#transaction-table tr.bad td:first-child').allTextContents()).toEqual(['50']);
    expect(await page.locator('.caveat').count()).toBe(2);
  });

  it('names from a trace stay text, and the page fits a phone', async () => {
    const { page, cycles } = await open(awkward, { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
    expect(await page.textContent('h1')).toBe(AWKWARD_NAME_SHOWN);
    expect(await page.locator('img').count()).toBe(0);
    await page.getByLabel('Master').selectOption(AWKWARD_NAME_SHOWN);
    expect(await cycles()).toEqual(['0', '10', '20']);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  });

  it('a run with no transactions still makes a page', async () => {
    const { page } = await open(traffic(0, []));
    expect(await page.locator('h2').allTextContents()).toEqual(['Coverage']);
  });

  it('the JUnit file parses as XML, with its names as text and its totals true', async () => {
    const { page } = await open(traffic(0, []));
    const read = await page.evaluate((xml) => {
      const document = new DOMParser().parseFromString(xml, 'application/xml');
      return {
        root: document.documentElement.tagName,
        errors: document.querySelectorAll('parsererror').length,
        testsTrue: document.documentElement.getAttribute('tests') === `${document.querySelectorAll('testcase').length}`,
        failures: document.documentElement.getAttribute('failures'),
        failed: [...document.querySelectorAll('failure')].map((failure) => failure.parentElement?.getAttribute('name')),
      };
    }, junitReport(awkward));
    expect(read).toEqual({
      root: 'testsuites',
      errors: 0,
      testsTrue: true,
      failures: '2',
      failed: ['ta-outside-tenure', AWKWARD_NAME_SHOWN],
    });
  });
});
