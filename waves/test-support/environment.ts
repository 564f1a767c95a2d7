import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { packagePath } from '../files/package-path.js';

/** Other people's waveforms, which lie beside the checkout and are not ours to ship. */
export function outsideData(...parts: string[]): string {
  return packagePath('..', 'shared', ...parts);
}

export function findTool(tool: string): string | undefined {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, tool))
    .find((path) => existsSync(path));
}

/** For `describe.skipIf`: says what is skipped and why. In CI a missing tool is a failure. */
export function lacksTool(...tools: string[]): boolean {
  const missing = tools.filter((tool) => !findTool(tool));
  if (missing.length === 0) return false;
  if (process.env.CI === 'true' && existsSync(outsideData())) throw new Error(`CI needs ${missing.join(', ')}`);
  process.stderr.write(`Skipping the tests that need ${missing.join(', ')}: not installed\n`);
  return true;
}

/** For `describe.skipIf`. */
export function lacksOutsideData(): boolean {
  if (existsSync(outsideData())) return false;
  process.stderr.write("Skipping the tests on other people's waveforms: they are not beside the checkout\n");
  return true;
}

/** A folder that is removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'g2bus-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
