import { InputError } from '../../waves/files/input-error.js';
import { columns, counted } from '../../waves/text/layout.js';
import { printable } from '../../waves/text/printable.js';
import { type Hits, mergeRuns, readCoverage } from '../report/coverage-file.js';
import { coverageGroups, coverageSentence } from '../report/summary.js';
import { colors, outputWidth, print, printJson } from './streams.js';

function readRuns(path: string): Hits {
  const hits = readCoverage(path);
  if (hits.runs === 0) throw new InputError(`${path} is empty. Repeat the run that should have written it.`);
  return hits;
}

export function listCoverage(files: readonly string[], { json }: { json?: boolean }): void {
  const merged = mergeRuns(files.map(readRuns));
  if (json) {
    printJson(merged);
    return;
  }
  const rows = coverageGroups(merged).map(({ name, hit, total, missed }) =>
    [name, `${hit}/${total}`, missed.join(', ')].map(printable),
  );
  const [heading, ...lines] = columns([['group', 'hit', 'missed'], ...rows], outputWidth());
  print(`${colors.dim(heading)}\n${lines.join('\n')}\n\n`);
  print(`${colors.bold(`Coverage: ${coverageSentence(merged)}`)} in ${counted(merged.runs, 'run')}\n`);
}
