import { checkChoice, checkObject, checkUnsigned, type Optional, withDefaults } from './arguments.js';
import { BUS_WIDTHS, type BusWidth, DEFAULT_PLL_CFG } from './protocol/mode.js';
import { checkRegisterWrite, type RegisterName, type Variant } from './registers.js';
import { isPinName, type PinName, pinInfo } from './signals/pin-table.js';

/** Sideband delays in bus clocks. No manual gives them, so no cycle accuracy is claimed for them. */
export interface Latencies {
  /** From an interrupt, checkstop, soft reset or status input to its effect. */
  readonly synchronizer: number;
  /** From the end of hard reset to the request for the boot fetch. */
  readonly bootFetch: number;
  /** From MSR[POW], with all accesses done, to QREQ. */
  readonly qreq: number;
  /** From QACK to the end of snooping. */
  readonly quiesce: number;
  /** From a change of the reservation to `core_rsrv`. */
  readonly rsrv: number;
  /** The length of a pulse on a watchpoint pin. */
  readonly watchpoint: number;
}

/** `CoreOptions`, with the defaults filled in. */
export interface CoreSettings {
  /** Default `G2_LE`. */
  readonly variant: Variant;
  /** The first level of `core_32bitmode` and `core_redpinmode`. Default 64. */
  readonly bus: BusWidth;
  /** The first level of `core_drtrymode`; false is no-DRTRY mode. Default true. */
  readonly drtry: boolean;
  /** The first level of `core_msrip`. Default true: vectors at 0xFFF00000. */
  readonly msrip: boolean;
  /** The first level of `core_tle`. Default false. */
  readonly tle: boolean;
  /** The first level of `core_pll_cfg`. Default 0x04, a 2:1 ratio. */
  readonly pllCfg: number;
  /** The first level of `core_svr`. Default 0x80000000. */
  readonly svr: number;
  /** What firmware reads from the PVR. Default 0x80811014 for the G2, and 0x80822014 for the G2_LE. */
  readonly pvr: number | undefined;
  /** Whether mfspr or mtspr of an SPR that the core lacks is an illegal instruction. Default false: it does nothing. */
  readonly undefinedSprTraps: boolean;
  /** Whether a translated operand that crosses a page is an alignment exception. Default false: it is split. */
  readonly pageCrossingTraps: boolean;
  /** Stands in for boot code: values that registers take after every hard reset. MSR adds to what the straps give. */
  readonly registers: Readonly<Partial<Record<RegisterName, number>>>;
  /**
   * `manual` (the default for a bare core): after an exception the test plays the handler, and ends it with `rfi`.
   * `return` (the default in a bench): each handler returns at once, and exceptions are taken one at a time.
   */
  readonly handlers: 'manual' | 'return';
  /** False keeps TEA and parity errors from raising a machine check or checkstop. Default true. */
  readonly machineChecks: boolean;
  /** False makes a breakpoint match pulse its pin only. Default true. */
  readonly breakpointExceptions: boolean;
  /** Whether `core_tben` holds the decrementer as well as the time base. Default true. */
  readonly tbenStopsDecrementer: boolean;
  /** Whether a snooped RWITM cancels the reservation. Default false. */
  readonly rwitmCancelsReservation: boolean;
  /** Whether a disabled cache asserts CI. Default true. */
  readonly ciWhenDisabled: boolean;
  /** The TAP instruction that asserts `core_tlmsel`. Default 0xFE. */
  readonly tlmInstruction: number;
  /** Overrides the pin table's active level, for the pins whose basis is `assumed`. */
  readonly polarity: Readonly<Partial<Record<PinName, 'low' | 'high'>>>;
  readonly latency: Latencies;
}

/** How a core is built and strapped. Every field has a default. */
export type CoreOptions = Optional<Omit<CoreSettings, 'latency'>> & {
  readonly latency?: Optional<Latencies> | undefined;
};

const DEFAULT_SETTINGS: CoreSettings = {
  variant: 'G2_LE',
  bus: 64,
  drtry: true,
  msrip: true,
  tle: false,
  pllCfg: DEFAULT_PLL_CFG,
  svr: 0x80000000,
  pvr: undefined,
  undefinedSprTraps: false,
  pageCrossingTraps: false,
  registers: {},
  handlers: 'manual',
  machineChecks: true,
  breakpointExceptions: true,
  tbenStopsDecrementer: true,
  rwitmCancelsReservation: false,
  ciWhenDisabled: true,
  tlmInstruction: 0xfe,
  polarity: {},
  latency: { synchronizer: 2, bootFetch: 4, qreq: 1, quiesce: 2, rsrv: 1, watchpoint: 1 },
};

export function coreSettings(given: CoreOptions): CoreSettings {
  const { latency, ...options } = withDefaults<CoreOptions>('G2Core', DEFAULT_SETTINGS, given);
  const settings = { ...options, latency: withDefaults('latency', DEFAULT_SETTINGS.latency, latency) } as CoreSettings;
  checkObject('registers', settings.registers);
  checkObject('polarity', settings.polarity);
  checkChoice('variant', settings.variant, ['G2', 'G2_LE']);
  checkChoice('bus', settings.bus, BUS_WIDTHS);
  checkChoice('handlers', settings.handlers, ['manual', 'return']);
  for (const [name, usual] of Object.entries(DEFAULT_SETTINGS))
    if (typeof usual === 'boolean') checkChoice<unknown>(name, settings[name as keyof CoreSettings], [true, false]);
  checkUnsigned('pllCfg', settings.pllCfg, 5);
  checkUnsigned('pvr', settings.pvr ?? 0, 32);
  checkUnsigned('svr', settings.svr, 32);
  checkUnsigned('tlmInstruction', settings.tlmInstruction, 8);
  for (const [name, clocks] of Object.entries(settings.latency)) checkUnsigned(`latency.${name}`, clocks, 16);
  for (const name of ['qreq', 'quiesce', 'watchpoint'] as const)
    if (settings.latency[name] === 0) throw new RangeError(`latency.${name} is at least 1 clock`);
  for (const [name, value] of Object.entries(settings.registers))
    checkRegisterWrite(name as RegisterName, value, settings.variant);
  for (const [name, level] of Object.entries(settings.polarity)) checkPolarity(name, level);
  return settings;
}

function checkPolarity(name: string, level: string): void {
  const pin = isPinName(name) ? pinInfo(name) : undefined;
  if (pin?.basis !== 'assumed' || (pin.active !== 'low' && pin.active !== 'high')) {
    throw new RangeError(`polarity applies to the pins whose active level is assumed, and ${name} is not one`);
  }
  checkChoice(`polarity.${name}`, level, ['low', 'high']);
}
