import { CORE } from './core-signals.js';
import { type PIN_KINDS, PINS, type PinInfo, type PinName } from './pin-table.js';
import { type ControlWire, type DrivenControlWire, type DrivenWire, type Wire, WireHandle } from './wire.js';
import type { Wires } from './wires.js';

type KindOf<Name extends PinName> = (typeof PIN_KINDS)[Name];
type Readable<Name extends PinName> = KindOf<Name>['active'] extends 'low' | 'high' ? ControlWire : Wire;
type Drivable<Name extends PinName> = KindOf<Name>['active'] extends 'low' | 'high' ? DrivenControlWire : DrivenWire;

/** All 99 pins under the manual's names. Only inputs can be driven, and of them not those in `Connected`. */
export type CorePins<Connected extends PinName = never> = {
  readonly [Name in PinName]: Name extends Connected
    ? Readable<Name>
    : KindOf<Name>['direction'] extends 'in'
      ? Drivable<Name>
      : Readable<Name>;
};

type Polarity = Readonly<Partial<Record<PinName, 'low' | 'high'>>>;

/** The pins that show the opposite of the pin table's level. */
export function invertedPins(polarity: Polarity): PinName[] {
  return PINS.filter(({ name, active }) => (polarity[name] ?? active) !== active).map(({ name }) => name);
}

export function createPins<Connected extends PinName>(
  wires: Wires,
  polarity: Polarity,
  readOnly: (pin: PinInfo) => string | undefined,
  changed?: (name: PinName) => void,
): CorePins<Connected> {
  const inverted = invertedPins(polarity);
  const handles = PINS.map((pin) => [
    pin.name,
    new WireHandle(wires, CORE[pin.name], {
      readOnly: readOnly(pin),
      inverted: inverted.includes(pin.name),
      changed: changed && (() => changed(pin.name)),
    }),
  ]);
  return Object.freeze(Object.fromEntries(handles));
}

interface Straps {
  readonly bus: number | 'reduced';
  readonly drtry: boolean;
  readonly msrip: boolean;
  readonly tle: boolean;
  readonly pllCfg: number;
  readonly svr: number;
}

/** The inputs as a board that asks nothing of the core would hold them. Address and data float. */
export function setIdleInputs(wires: Wires, straps: Straps): void {
  const asserted: Partial<Record<PinName, boolean>> = {
    core_tben: true,
    core_tap_en: true,
    core_32bitmode: straps.bus !== 64,
    core_redpinmode: straps.bus === 'reduced',
    core_drtrymode: straps.drtry,
    core_msrip: straps.msrip,
    core_tle: straps.tle,
  };
  for (const { name, direction, active, width } of PINS) {
    if (direction === 'out' || width > 1) continue;
    if (active === 'value' || active === 'clock') wires.set(CORE[name], active === 'value' ? 1 : 0);
    else wires.setAsserted(CORE[name], asserted[name] ?? name.endsWith('_tre'));
  }
  wires.set(CORE.core_pll_cfg, straps.pllCfg);
  wires.set(CORE.core_svr, straps.svr);
}
