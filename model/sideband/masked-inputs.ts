import { HID0, MSR, type Registers, type Variant } from '../registers.js';
import { CORE, type CoreWires } from '../signals/core-signals.js';

/** The interrupt inputs that are asserted to no effect, each with the reason. */
export function maskedInputs(wires: CoreWires, registers: Registers, variant: Variant): string[] {
  const external = (registers.MSR & MSR.EE) === 0 && 'MSR[EE] is 0';
  const masks = [
    ['core_int', external],
    ['core_smi', external],
    [
      'core_cint',
      variant === 'G2' ? 'only the G2_LE has that interrupt' : (registers.MSR & MSR.CE) === 0 && 'MSR[CE] is 0',
    ],
    ['core_mcp', (registers.HID0 & HID0.EMCP) === 0 && 'HID0[EMCP] is 0'],
  ] as const;
  return masks.flatMap(([pin, why]) => (why && wires.asserted(CORE[pin]) ? [`${pin}, since ${why}`] : []));
}
