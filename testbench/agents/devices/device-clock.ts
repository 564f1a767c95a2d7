import type { DrivenControlWire } from '../../../model/signals/wire.js';
import type { BenchCore } from '../master-socket.js';
import type { Device } from './device.js';

/** The devices that share one interrupt input. */
interface InterruptLine {
  readonly devices: Device[];
  asserted: boolean;
}

/** Gives the devices their clock and their reset, and the cores their interrupts. */
export class DeviceClock {
  readonly #devices: readonly Device[];
  readonly #lines = new Map<DrivenControlWire, InterruptLine>();
  #inReset = false;

  constructor(devices: readonly Device[], cores: readonly BenchCore[]) {
    this.#devices = devices;
    for (const device of devices) {
      const pin = cores[device.interruptCore ?? 0]!.pins[device.interruptPin ?? 'core_int'];
      if (!this.#lines.has(pin)) this.#lines.set(pin, { devices: [], asserted: false });
      this.#lines.get(pin)!.devices.push(device);
    }
  }

  clock(inReset: boolean): void {
    for (const device of this.#devices) {
      if (!inReset) device.clock?.();
      else if (!this.#inReset) device.reset?.();
    }
    this.#inReset = inReset;
    this.#lines.forEach(drive);
  }
}

/** A pin that no device asserts is left to the test, or to the design. */
function drive(line: InterruptLine, pin: DrivenControlWire): void {
  const asserted = line.devices.some(({ interrupt }) => interrupt);
  if (asserted !== line.asserted || (asserted && !pin.asserted)) pin.assert(asserted);
  line.asserted = asserted;
}

export function needsEveryClock(device: Device): boolean {
  return device.passive !== true || device.clock !== undefined;
}
