import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';
import { PAGES, textOf } from './test-support/pages.js';

it.each(PAGES)('%s links only to files that exist', (page) => {
  const targets = [...textOf(page).matchAll(/\]\(([^)#:]+)(?:#[^)]*)?\)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(packagePath(dirname(page), target)))).toEqual([]);
  if (page !== 'README.md') expect(textOf('README.md')).toContain(`(${page})`);
});
