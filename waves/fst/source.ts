import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ByteSource } from '../capture/byte-source.js';
import { InputError } from '../files/input-error.js';
import { printable } from '../text/printable.js';
import { damagedFst, type FstOutline, outlineFst } from './blocks.js';

/** How long fst2vcd may be silent. It unpacks a whole block, or a whole wrapped file, before it writes. */
const TIMEOUT_SECONDS = 15;
const BYTES_FOR_A_SECOND_MORE = 1 << 19;
const TIME_LINE_BYTES = 24;

/** An FST file as the VCD that GTKWave's converter makes of it. */
export class FstSource implements ByteSource {
  position = 0;
  readonly full = false;
  readonly name: string;
  readonly size = undefined;
  readonly cutShort: boolean;
  readonly #outline: FstOutline;

  private constructor(path: string, outline: FstOutline) {
    this.name = path;
    this.cutShort = !outline.closed;
    this.#outline = outline;
  }

  static async open(file: ByteSource, wrapped: boolean): Promise<FstSource> {
    const outline = await outlineFst(file, wrapped);
    // Until it closes the dump, a simulator keeps the names in a file beside it.
    if (!outline.named && !existsSync(`${file.name}.hier`)) {
      throw damagedFst(file.name, 'the names of its signals are missing');
    }
    return new FstSource(file.name, outline);
  }

  async *read(): AsyncIterable<Buffer> {
    const { spawn } = await import('node:child_process');
    const child = spawn('fst2vcd', ['-f', resolve(this.name)], { stdio: ['ignore', 'pipe', 'pipe'] });
    const stop = (): void => {
      if (child.pid !== undefined) child.kill('SIGKILL');
    };
    let complaint = '';
    child.stderr.on('data', (text: Buffer) => {
      complaint = `${complaint}${text}`.slice(0, 200);
    });
    const ended = new Promise<Error | number | null>((settle) => child.on('error', settle).on('close', settle));
    const seconds = TIMEOUT_SECONDS + Math.floor(this.#outline.size / BYTES_FOR_A_SECOND_MORE);
    const watch = () =>
      setTimeout(() => {
        complaint = `it wrote nothing for ${seconds} s`;
        stop();
      }, seconds * 1000);
    let timer = watch();
    let tail: Buffer = Buffer.alloc(0);
    let lastTime = '';
    this.position = 0;
    process.on('exit', stop);
    try {
      for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
        clearTimeout(timer);
        this.position += chunk.length;
        const text = Buffer.concat([tail, chunk]);
        const at = text.lastIndexOf('\n#');
        if (at >= 0) lastTime = text.toString('latin1', at + 2, at + TIME_LINE_BYTES);
        tail = text.subarray(-TIME_LINE_BYTES);
        yield chunk;
        timer = watch();
      }
      this.#checkEnd(await ended, complaint, BigInt(/^\d+/.exec(lastTime)?.[0] ?? 0));
    } finally {
      clearTimeout(timer);
      process.off('exit', stop);
      stop();
    }
  }

  close(): void {}

  #checkEnd(status: Error | number | null, complaint: string, lastTime: bigint): void {
    if (status instanceof Error) {
      throw new InputError(
        `${this.name}: reading FST needs GTKWave's fst2vcd, which could not be started (${status.message}). Install GTKWave, or dump a VCD.`,
      );
    }
    if (status !== 0)
      throw damagedFst(this.name, `fst2vcd cannot read it (${printable(complaint.trim()) || 'it crashed'})`);
    const { endTime } = this.#outline;
    if (lastTime !== endTime)
      throw damagedFst(this.name, `its values end at time ${lastTime}, and should end at ${endTime}`);
  }
}
