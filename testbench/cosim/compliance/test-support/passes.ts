import { expect } from 'vitest';
import { type ComplianceOptions, compliance } from '../compliance.js';

export const SHORT = {
  tests: ['misaligned', 'burst-reads', 'back-to-back', 'snoops', 'rtl-master', 'random'],
  random: 400,
};
export const SMALL_RAM = [{ base: 0, size: 0x1000 }];

export async function passes(options: ComplianceOptions) {
  const result = await compliance({ bail: true, effort: options.sim === 'verilator' ? 0.005 : 0.02, ...options });
  expect(result.report.violations).toEqual([]);
  expect(result.ok).toBe(true);
  const passed = result.tests.filter(({ status }) => status === 'passed').map(({ name }) => name);
  return { passed, ...result.report };
}
