import { type ByteSource, openBytes } from './capture/byte-source.js';
import { type Capture, errorAt } from './capture/capture.js';
import { head, TextSource } from './capture/text-source.js';
import type { TableOptions, WidthGuess } from './csv/columns.js';
import { InputError } from './files/input-error.js';
import { FstSource } from './fst/source.js';
import { openVcd } from './vcd/reader.js';

const SNIFFED_BYTES = 1 << 12;
const FORMATS = 'g2bus reads VCD and CSV, plain or gzipped, and FST';
/** An FST starts with the type and length of its header block, or of the block that wraps a packed file. */
const FST_STARTS = ['\0\0\0\0\0\0\0\x01\x49', '\xfe\0\0\0'];
const FOREIGN: readonly (readonly [start: string, what: string])[] = [
  ['GHDLwave', "GHDL's GHW format. Run GHDL with --vcd or --fst"],
  ['PK\x03\x04', 'a zip archive, such as a sigrok session or a spreadsheet. Export it as VCD or CSV'],
  ['BZh', 'packed by bzip2. Pipe it through bzcat, and give - as the trace'],
  ['\xfd7zXZ', 'packed by xz. Pipe it through xzcat, and give - as the trace'],
  ['\x28\xb5\x2f\xfd', 'packed by zstd. Pipe it through zstdcat, and give - as the trace'],
];
/** Some tools print a line or two before the dump. */
const VCD_START = /^\s*\$(date|version|timescale|comment|scope|var|attrbegin|enddefinitions)\b/m;

/** Tells the format by the content, and reads the names of the signals. `-` is standard input. */
export async function openCapture(
  input: string | ByteSource,
  guessWidth: WidthGuess = () => undefined,
  table: TableOptions = {},
): Promise<Capture> {
  const bytes = typeof input === 'string' ? openBytes(input) : input;
  try {
    const start = (await head(bytes.read(false), 16)).toString('latin1', 0, 16);
    const foreign = FOREIGN.find(([mark]) => start.startsWith(mark));
    if (foreign) throw new InputError(`${bytes.name}: it is ${foreign[1]}.`);
    if (!FST_STARTS.some((mark) => start.startsWith(mark))) return await openText(bytes, guessWidth, table);
    if (bytes.size === undefined) throw new InputError(`${bytes.name}: FST cannot be read from a pipe. Name the file.`);
    const capture = await openVcd(await TextSource.open(await FstSource.open(bytes, start.startsWith('\xfe'))));
    bytes.close();
    return capture;
  } catch (error) {
    bytes.close();
    throw error;
  }
}

async function openText(bytes: ByteSource, guessWidth: WidthGuess, table: TableOptions): Promise<Capture> {
  const source = await TextSource.open(bytes);
  const start = (await head(source.read(), SNIFFED_BYTES)).toString('utf8', 0, SNIFFED_BYTES);
  if (VCD_START.test(start)) return openVcd(source);
  if (start.trim() === '' && start.length < SNIFFED_BYTES) {
    throw new InputError(`${bytes.name}: it is empty. Check that the simulation ran and closed its dump.`);
  }
  // An ASCII probe may hold any byte, but a heading does not.
  const isText = !start.includes('\0') || /^Sample in Buffer/.test(start);
  if (/[,;\t]/.test(start) && isText) return (await import('./csv/reader.js')).openCsv(source, guessWidth, table);
  throw errorAt(bytes.name, 1, `this is not the start of a waveform. ${FORMATS}; convert it to one of those.`);
}
