import { hex } from '../../../model/protocol/hex.js';
import { counted } from '../../../waves/text/layout.js';
import type { Bench } from '../../env/bench.js';
import type { CoreTrail } from './core-trail.js';
import { exceptionText, machineCheckText } from './exception-text.js';
import { FirmwareError, type FirmwareFailure } from './firmware-error.js';
import type { MemoryMap } from './memory-map.js';
import type { SymbolTable } from './symbol-table.js';

/** Puts into words why a program stopped, and where its cores stand. */
export class Diagnosis {
  readonly #bench: Bench;
  readonly #trails: readonly CoreTrail[];
  readonly #symbols: SymbolTable;
  readonly #map: MemoryMap;

  constructor(bench: Bench, trails: readonly CoreTrail[], symbols: SymbolTable, map: MemoryMap) {
    this.#bench = bench;
    this.#trails = trails;
    this.#symbols = symbols;
    this.#map = map;
  }

  /** `headline` says what happened. Without one, the core's own state does. */
  failure(reason: FirmwareFailure, trail: CoreTrail, headline = this.headline(reason, trail)): FirmwareError {
    const atException = reason === 'no-handler' && trail.exception?.kind !== 'hard-reset';
    const pc = atException ? trail.exception!.pc : trail.core.domain.cpu && trail.core.processor.pc;
    const lines = [
      headline,
      ...(reason === 'no-handler' ? [] : this.#latestException(trail)),
      ...this.#trails.map((each) => this.standing(each, each === trail ? pc : undefined)),
      ...this.#history(trail),
    ];
    return new FirmwareError(reason, lines.join('\n'), trail.number, pc);
  }

  /** One line on a core. */
  standing({ core, parked }: CoreTrail, pc?: number): string {
    if (!core.domain.cpu) return `${core.name} is in hard reset.`;
    const { processor } = core;
    const place = (address: number): string => this.#symbols.place(address);
    const state = core.state === 'stopped' ? ', disabled' : parked ? ', stopped for good' : '';
    return `${core.name}: PC ${place(pc ?? processor.pc)}, LR ${place(processor.read('LR'))}, MSR ${hex(processor.read('MSR'))}${state}`;
  }

  headline(reason: FirmwareFailure, trail: CoreTrail): string {
    const { core, refused } = trail;
    const { name } = core;
    if (core.state === 'stopped') return `${name} is held by core_disable, or core_pll_cfg gives it no clock.`;
    const here = this.#symbols.place(core.domain.cpu?.context.pc ?? 0);
    switch (reason) {
      case 'checkstop': {
        const cause = core.domain.exceptions.checkstop ?? 'tea';
        const why = cause === 'ckstp_in' ? '' : ', and MSR[ME] is 0, so that the machine check could not be taken';
        return `${name} is in checkstop: ${machineCheckText(cause, refused)}${why}.`;
      }
      case 'killed':
        return 'GDB killed the program.';
      case 'no-handler':
        return this.#noHandler(trail);
      case 'unknown-instruction':
        return `${name} fetched x or z for the instruction at ${here}. Is that memory loaded?`;
      case 'endless-sleep':
        return `${name} went to sleep before ${here} with interrupts off, so nothing can wake it.`;
      case 'endless-loop':
        return `${name} branches to itself at ${here} with interrupts off.`;
      default:
        return `${name} could not fetch the instruction at ${here}.`;
    }
  }

  #noHandler({ core, exception, interrupted, refused }: CoreTrail): string {
    const taken = exception!;
    const vector = hex(taken.vector);
    const empty = !this.#map.mayHoldHandler(taken.vector);
    const cached = this.#bench.cores.find((each) => each.lineState(taken.vector) === 'M');
    const unnamed = this.#map.occupantOf(taken.vector) !== 'reference' && this.#bench.env.memory === undefined;
    const why = cached
      ? `what was stored at its vector, ${vector}, is still in the data cache of ${cached.name}, which a fetch does not see. Use dcbst, sync and icbi`
      : empty
        ? `nothing was loaded or written at its vector, ${vector}`
        : `its vector, ${vector}, holds no instruction that can run`;
    const advice =
      empty && !cached && unnamed && this.#map.occupantOf(taken.vector) !== 'rom'
        ? ' If the design holds code there, say so with --rom (`rom` in a test).'
        : '';
    if (taken.kind === 'hard-reset')
      return `${core.name} has no code to start with after hard reset: ${why}. Load an image there, or give the PC.${advice}`;
    const text = (each: typeof taken): string => exceptionText(each, refused, this.#symbols);
    const before =
      interrupted && interrupted.kind !== 'hard-reset' ? `\nJust before, it took ${text(interrupted)}.` : '';
    return `${core.name} took ${text(taken)}.\nIt has no handler: ${why}.${advice}${before}`;
  }

  #latestException({ core, exception, refused }: CoreTrail): string[] {
    if (!exception || exception.kind === 'hard-reset') return [];
    const since = counted(core.processor.instructions - exception.instructions, 'instruction');
    return [`Its latest exception, ${since} earlier, was ${exceptionText(exception, refused, this.#symbols)}.`];
  }

  #history({ core }: CoreTrail): string[] {
    const history = core.domain.cpu ? core.processor.history : [];
    if (history.length === 0) return [`${core.name} has completed no instruction since hard reset.`];
    const names = history.map(({ address }) => this.#symbols.nameOf(address) ?? '');
    const width = Math.max(...names.map(({ length }) => length));
    const rows = history.map(({ address, word, text }, n) =>
      ['', hex(address), ...(width > 0 ? [names[n]!.padEnd(width)] : []), hex(word).slice(2), text].join('  '),
    );
    return [`The last instructions of ${core.name}:`, ...rows];
  }
}
