import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { packagePath } from '../../../waves/files/package-path.js';

it('a slice of the soak has no violation and hits every bin in every mode', () => {
  const { status, stdout } = spawnSync(
    process.execPath,
    [packagePath('dist', 'testbench', 'dev', 'benchmarks', 'soak.js'), '2400K'],
    {
      encoding: 'utf8',
    },
  );
  expect(status, stdout).toBe(0);
  expect(stdout.match(/[1-9]\d* pushes \([1-9]\d* enveloped\), 0 violations, (\d+) of \1 bins/g)).toHaveLength(6);
  expect(Number(/PASS: (\d+)/.exec(stdout)[1])).toBeGreaterThan(2.4e6);
}, 600_000);
