import type { AddressRange } from '../../model/protocol/address-space.js';
import { hex } from '../../model/protocol/hex.js';
import { AACK, BUS, DRTRY, TA, TEA } from '../../model/signals/bus-signals.js';
import type { TrackedTransaction } from '../agents/bus-tracker.js';
import type { Environment } from '../env/environment.js';
import type { RtlPart } from './exchange/rtl-part.js';

/** The design shares the bus with a second slave. */
export interface OtherSlaveOptions {
  /** Ranges in which the reference memory answers, and the design must stay silent. */
  readonly other?: readonly AddressRange[] | undefined;
}

function pinsText(controls: number): string {
  const pins = [BUS.aack_n, BUS.ta_n, BUS.tea_n, BUS.drtry_n].filter(({ mask }) => controls & mask);
  return pins.map(({ stem }) => stem.toUpperCase()).join(' and ');
}

/** The wires cannot show which of two slaves has answered, so this looks at the design's own outputs. */
export function watchSilence({ tracker, observer, setup }: Environment, part: RtlPart): void {
  const dataControls = TA | TEA | (setup.mode.drtry ? DRTRY : 0);
  let reported: TrackedTransaction | undefined;
  const report = (transaction: TrackedTransaction, what: string): void => {
    if (transaction === reported) return;
    reported = transaction;
    const { type, address, master, start } = transaction;
    observer.raise(
      'slave-not-addressed',
      `${part.name} ${what} for the ${type.name} at ${hex(address)} by ${setup.masters[master]?.name} (TS in cycle ${start}); ` +
        "that address is another slave's, so it is due to stay silent.",
    );
  };
  part.notesOutputs = true;
  tracker.onEdge = () => {
    const { address, data } = tracker;
    const { assertedControls, drivesData } = part.outputs;
    if (address?.plan && !address.acknowledged && assertedControls & AACK) report(address, 'asserts AACK');
    if (data?.plan && assertedControls & dataControls)
      report(data, `asserts ${pinsText(assertedControls & dataControls)}`);
    if (data?.plan && drivesData) report(data, 'drives the data bus');
  };
}

/** For a design that cannot tell another slave's data tenure from its own: the two are never outstanding together. */
export function keepSlavesApart({ tracker, arbiter, memory }: Environment, part: RtlPart): void {
  if (!memory) return;
  const isMemorys = (transaction: TrackedTransaction | undefined): boolean =>
    transaction !== undefined &&
    (memory.regionOf(transaction.address) !== undefined || memory.devices?.claims(transaction) === true);
  const memoryBusy = (): boolean => isMemorys(tracker.data) || tracker.owed.some(isMemorys);
  memory.waitsForOtherSlaves = true;
  part.withholdsTiedGrant = memoryBusy;
  if (arbiter) arbiter.withholdsGrant = memoryBusy;
}
