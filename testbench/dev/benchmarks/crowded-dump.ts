import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { identifier } from '../../../waves/vcd/writer.js';
import { Random } from '../../agents/random.js';

/** Copies a VCD with 49 other signals for each of its own, and 49 other changes for each of its own, as in a dump of a whole chip. */
export function writeCrowdedDump(from: string, to: string): void {
  const [header, body] = readFileSync(from, 'latin1').split('$enddefinitions $end\n') as [string, string];
  const random = new Random(1, 'crowd');
  const own = header.split('$var').length - 1;
  const others = Array.from({ length: 49 * own }, (_, index) => ({
    id: identifier(own + index),
    width: index % 4 === 0 ? 32 : 1,
  }));
  const declarations = others.map(
    ({ id, width }, index) => `$var wire ${width} ${id} n${index}${width > 1 ? ' [31:0]' : ''} $end\n`,
  );
  const file = openSync(to, 'w');
  writeSync(file, `${header}$scope module chip $end\n${declarations.join('')}$upscope $end\n$enddefinitions $end\n`);
  for (const line of body.trimEnd().split('\n')) {
    let text = `${line}\n`;
    for (let count = line.startsWith('#') ? 0 : 49; count > 0; count--) {
      const { id, width } = random.pick(others);
      text += width === 1 ? `${random.word() & 1}${id}\n` : `b${(random.word() >>> 0).toString(2)} ${id}\n`;
    }
    writeSync(file, text);
  }
  closeSync(file);
}
