import { join, resolve } from 'node:path';
import { drawVector } from '../../vectors/drawing.js';
import { builtInVectorFiles, findVectorFiles } from '../../vectors/library.js';
import { readVector, type Vector } from '../../vectors/vector.js';
import { InputError } from '../../waves/files/input-error.js';
import { counted } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import { playVector, type VectorResult } from '../stimulus/vectors/play.js';
import { recordVector } from '../stimulus/vectors/record.js';
import { EXIT } from './exit-status.js';
import { checkOutputPaths, writeOutput } from './output-paths.js';
import { colors, print, printJson } from './streams.js';

export interface VectorsOptions {
  readonly svg?: string;
  readonly vcd?: string;
  readonly json?: boolean;
}

function outputsOf({ name }: Vector, { svg, vcd }: VectorsOptions): Record<'--svg' | '--vcd', string | undefined> {
  return { '--svg': svg && join(svg, `${name}.svg`), '--vcd': vcd && join(vcd, `${name}.vcd`) };
}

function checkOutputs(vectors: readonly Vector[], options: VectorsOptions): void {
  if (!options.svg && !options.vcd) return;
  const byName = new Map<string, Vector>();
  for (const vector of vectors) {
    const twin = byName.get(vector.name.toLowerCase());
    if (twin) throw new InputError(`${twin.file} and ${vector.file} would be written to the same file; rename one`);
    byName.set(vector.name.toLowerCase(), vector);
    checkOutputPaths(outputsOf(vector, options), [vector.file]);
  }
}

function resultLines({ ok, name, title, kind, core, failures, warnings }: VectorResult, nameWidth: number): string[] {
  const played = `${kind.padEnd(7)}  ${core ? 'checker+model' : 'checker      '}`;
  const indented = (text: string): string[] => text.split('\n').map((line) => `      ${printable(line)}`);
  return [
    `${ok ? colors.green('ok  ') : colors.red('FAIL')}  ${printable(name).padEnd(nameWidth)}  ${colors.dim(played)}  ${printable(title)}`,
    ...failures.flatMap(indented),
    ...warnings.flatMap(indented).map(colors.yellow),
  ];
}

function printResults(results: readonly VectorResult[]): void {
  const nameWidth = Math.max(...results.map(({ name }) => name.length));
  // Failures come last, where they stay on the screen.
  const ordered = results.toSorted((a, b) => Number(b.ok) - Number(a.ok));
  for (const result of ordered) print(`${resultLines(result, nameWidth).join('\n')}\n`);
  const count = (test: (result: VectorResult) => boolean): number => results.filter(test).length;
  const failed = count(({ ok }) => !ok);
  const kinds = `${count(({ kind }) => kind === 'legal')} legal, ${count(({ kind }) => kind === 'illegal')} illegal`;
  const verdict = failed > 0 ? colors.red(`${failed} FAILED`) : colors.green('all passed');
  print(
    `\n${counted(results.length, 'vector')} (${kinds}; ${count(({ core }) => core)} played on the model): ${verdict}\n`,
  );
}

export async function playVectors(wanted: readonly string[], options: VectorsOptions): Promise<void> {
  const files = wanted.length > 0 ? wanted.flatMap(findVectorFiles) : builtInVectorFiles();
  const vectors = [...new Map(files.map((file) => [resolve(file), file])).values()].map(readVector);
  checkOutputs(vectors, options);
  const results: VectorResult[] = [];
  for (const vector of vectors) results.push(await playVector(vector));
  for (const vector of vectors) {
    const { '--svg': svg, '--vcd': vcd } = outputsOf(vector, options);
    if (svg) writeOutput(svg, drawVector(vector));
    if (vcd) recordVector(vector, vcd);
  }
  const ok = results.every((result) => result.ok);
  if (options.json) printJson({ format: 1, ok, vectors: results });
  else printResults(results);
  process.exitCode = ok ? EXIT.ok : EXIT.failed;
}
