import { packagePath } from '../../../waves/files/package-path.js';
import type { CommandLine, Measurement } from './measure.js';

export function g2bus(...args: (string | number)[]): CommandLine {
  return [process.execPath, packagePath('dist', 'command', 'main.js'), ...args.map(String)];
}

export function rate(count: number, { seconds }: Measurement, unit: string): string {
  const perSecond = count / seconds;
  const [figure, prefix] = perSecond >= 1e6 ? [perSecond / 1e6, 'M'] : [perSecond / 1e3, 'k'];
  return `${Number(figure.toPrecision(3)).toLocaleString('en')} ${prefix} ${unit}/s`;
}

/** A figure, and the peak memory beside it. */
export function cells(figure: string, { megabytes }: Measurement): string {
  return `${figure} | ${Math.round(megabytes)} MB`;
}
