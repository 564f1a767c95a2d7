import type { VcdVariable, VcdWriter } from '../../waves/vcd/writer.js';
import { PROGRAM_SIGNALS } from '../report/gtkw.js';
import { NO_PC, type ProgramProbe } from './program-probe.js';

interface Track {
  readonly pcVariable: VcdVariable;
  readonly nameVariable: VcdVariable;
  /** As last written. */
  pc: number | undefined;
  name: string | undefined;
}

/** Draws each core's PC, and the name of its function as a vector of characters, which any VCD reader takes. */
export class ProgramRecorder {
  readonly #writer: VcdWriter;
  readonly #probe: ProgramProbe;
  readonly #tracks: Track[] = [];

  constructor(writer: VcdWriter, probe: ProgramProbe) {
    const { pc, name } = PROGRAM_SIGNALS;
    const scopes = Array.from({ length: probe.cores }, (_, core) => ({ name: `core${core}`, variables: [pc, name] }));
    const variables = writer.declare(scopes) ?? [];
    this.#writer = writer;
    this.#probe = probe;
    while (variables.length > 0) {
      const [pcVariable, nameVariable] = variables.splice(0, 2) as [VcdVariable, VcdVariable];
      this.#tracks.push({ pcVariable, nameVariable, pc: undefined, name: undefined });
    }
  }

  /** How many cores it shows: none in a pipe that has already been given its declarations. */
  get cores(): number {
    return this.#tracks.length;
  }

  /** `pcs` is by core. */
  record(pcs: readonly number[]): void {
    for (let core = 0; core < this.#tracks.length; core++) {
      const track = this.#tracks[core]!;
      const pc = pcs[core]!;
      if (pc === track.pc) continue;
      track.pc = pc;
      this.#writer.change(track.pcVariable, pc | 0, pc === NO_PC ? -1 : 0);
      const name = (pc === NO_PC ? undefined : this.#probe.functionAt(pc)) ?? '?';
      if (name !== track.name) this.#writer.changeText(track.nameVariable, name);
      track.name = name;
    }
  }
}
