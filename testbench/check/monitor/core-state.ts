import { CORE, CoreWires } from '../../../model/signals/core-signals.js';
import type { PinName } from '../../../model/signals/pin-table.js';
import type { MasterSetup } from '../sample.js';
import { NEVER } from './edge.js';
import type { MasterSet } from './masters.js';

export const STRAPS: readonly PinName[] = [
  'core_32bitmode',
  'core_redpinmode',
  'core_msrip',
  'core_drtrymode',
  'core_tle',
  'core_svr',
];

/** Pins whose assertions are timed. */
export const TIMED = ['core_mcp', 'core_sreset', 'core_ckstp_in'] as const;

/** What is known of one core from its pins that are not on the bus. `CoreWatch` keeps it up to date. */
export class CoreState {
  readonly master: MasterSet;
  readonly pins: ReadonlySet<PinName>;
  readonly name: string;
  wires: CoreWires = new CoreWires();
  /** Its sideband pins as they were in the cycle before. */
  readonly before: CoreWires = new CoreWires();
  /** This is the first cycle out of hard reset, or the first of the samples. */
  justReset = false;
  justSeen = false;
  /** Core clocks to a bus clock; undefined without `core_pll_cfg`. */
  ratio: number | undefined = undefined;
  /** As latched when hard reset ended. */
  bootVector: number | undefined = undefined;
  disabled = false;
  readonly assertedAt: Record<(typeof TIMED)[number], number> = {
    core_mcp: NEVER,
    core_sreset: NEVER,
    core_ckstp_in: NEVER,
  };
  strapsMovedAt = NEVER;
  checkstopAt = NEVER;
  /** The last cycle in which it was on the bus while frozen in checkstop. */
  activeInCheckstopAt = NEVER;
  /** Since when QREQ has stood acknowledged, and the core's last work on the bus since then. */
  quiescentAt = NEVER;
  lastWorkAt = NEVER;
  /** The last cycle in which it may have stopped snooping. */
  lastQuiescentAt = NEVER;

  constructor(index: number, { name, pins }: MasterSetup) {
    this.master = 1 << index;
    this.name = name;
    this.pins = pins;
  }

  get quiescent(): boolean {
    return this.quiescentAt !== NEVER;
  }

  asserted(pin: PinName): boolean {
    // An output means nothing while its enable is negated.
    const enable = pin === 'core_ckstp_out' ? 'core_ckstp_oe' : pin === 'core_qreq' ? 'core_outputs_oe' : undefined;
    return this.wires.asserted(CORE[pin]) && !(enable && this.pins.has(enable) && !this.wires.asserted(CORE[enable]));
  }

  isX(pin: PinName): boolean {
    return (this.wires.get(CORE[pin]) & this.wires.unknownBits(CORE[pin])) !== 0;
  }

  /** Whether a sideband pin differs from the cycle before. */
  moved(pin: PinName): boolean {
    const { word, mask } = CORE[pin];
    return (this.wires.words[word]!.changesFrom(this.before.words[word]!) & mask) !== 0;
  }

  released(pin: PinName): boolean {
    return !this.justReset && this.before.asserted(CORE[pin]) && !this.wires.asserted(CORE[pin]);
  }
}
