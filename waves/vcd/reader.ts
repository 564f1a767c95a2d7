import { setImmediate } from 'node:timers/promises';
import { type Capture, cutShortWarning, type ScanOptions, type Variable, type Watch } from '../capture/capture.js';
import { Sampler } from '../capture/sampler.js';
import type { TextSource } from '../capture/text-source.js';
import { CodeTable } from './code-table.js';
import { HeaderParser, type VcdHeader } from './header.js';
import { scanOnThread, suitsThread } from './scan-thread.js';
import { ChangeScanner } from './scanner.js';
import { isFromIla, watchEachTimeUnit } from './time-units.js';

/** A value change dump whose declarations have been read. */
class VcdCapture implements Capture {
  readonly name: string;
  readonly size: number | undefined;
  readonly variables: readonly Variable[];
  readonly timescale: string;
  readonly writer: string;
  readonly evenRows = false;
  readonly clockedBy: string | undefined;
  /** The value changes that the last scan on this thread read. */
  changes = 0;
  readonly #source: TextSource;
  readonly #header: VcdHeader;
  readonly #codes: CodeTable;

  constructor(source: TextSource, header: VcdHeader) {
    this.name = source.bytes.name;
    this.size = source.bytes.size;
    this.variables = header.variables;
    this.timescale = header.timescale;
    this.writer = header.writer;
    this.clockedBy = isFromIla(header.variables) ? 'it comes from a Vivado ILA' : undefined;
    this.#source = source;
    this.#header = header;
    this.#codes = new CodeTable([...header.signals.keys()]);
  }

  scan(watch: Watch, options: ScanOptions = {}): Promise<string[]> {
    if (watch.clockWord === undefined && (watch.eachTimeUnit || this.clockedBy !== undefined)) {
      return this.scanHere(watchEachTimeUnit(this.name, this.variables, watch), options);
    }
    return !options.preview && suitsThread(this)
      ? scanOnThread(this.name, watch, options)
      : this.scanHere(watch, options);
  }

  /** Scans on this thread. */
  async scanHere(watch: Watch, options: ScanOptions = {}): Promise<string[]> {
    const header = this.#header;
    const scanner = new ChangeScanner(this.name, header, this.#codes, new Sampler(watch, header.signals.size));
    const ended = await this.#source.readChunks(header.bodyOffset, (chunk) => scanner.feed(chunk), options);
    const whole = !ended || (scanner.end() && !this.#source.cutShort);
    this.changes = scanner.changes;
    return whole ? [] : [cutShortWarning(scanner.line)];
  }

  close(): void {
    this.#source.bytes.close();
  }
}

export async function openVcd(source: TextSource): Promise<VcdCapture> {
  const parser = new HeaderParser(source.bytes.name);
  for await (const chunk of source.read()) {
    const header = parser.feed(chunk);
    if (header) return new VcdCapture(source, header);
    // The chunks are read synchronously, and a signal must not wait for a long header.
    await setImmediate();
  }
  return new VcdCapture(source, parser.end());
}
