/** How surely a fact is known: from the G2 manual, from its siblings' manuals, or by assumption. */
export type Basis = 'g2' | 'family' | 'assumed';
type Direction = 'in' | 'out';
/** The level at which a pin is asserted. A `value` carries a number; a `clock` has edges. */
export type Active = 'low' | 'high' | 'value' | 'clock';

type Row = readonly [Direction, width: number, Active, section: string, Basis, modelled: string];

/**
 * Every signal of chapter 8. Names, widths, directions and sections are the G2 manual's own; the basis grades the
 * behaviour and the active level.
 */
// biome-ignore format: one row a pin
const ROWS = {
  core_br: ['out', 1, 'low', '8.3.1.1', 'family', 'Requests the address bus; stands back in the push window'],
  core_bg: ['in', 1, 'low', '8.3.1.2', 'g2', 'Address bus grant, qualified by ABB and ARTRY; may be parked'],
  core_abb_in: ['in', 1, 'low', '8.3.1.3.1', 'g2', 'Blocks the address bus grant'],
  core_abb_out: ['out', 1, 'low', '8.3.1.3.2', 'family', 'Asserted from TS through AACK, then negated for half a cycle'],
  core_abb_oe: ['out', 1, 'high', '8.3.1.3.3', 'assumed', 'Asserted while ABB is driven'],
  core_abb_tre: ['in', 1, 'high', '8.3.1.3.4', 'assumed', 'Floats ABB while its enable is negated'],
  core_ts_in: ['in', 1, 'low', '8.3.2.1.1', 'g2', "Starts a snoop of another master's address tenure"],
  core_ts_out: ['out', 1, 'low', '8.3.2.1.2', 'family', 'Asserted in the first cycle of an address tenure'],
  core_a_in: ['in', 32, 'value', '8.3.3.1.1', 'family', 'Snoop address, sampled with TS'],
  core_a_out: ['out', 32, 'value', '8.3.3.1.2', 'g2', 'Physical address, held from TS through AACK'],
  core_a_oe: ['out', 1, 'high', '8.3.3.1.3', 'assumed', 'Asserted while TS, the address and the attributes are driven'],
  core_a_tre: ['in', 1, 'high', '8.3.3.1.4', 'assumed', 'Floats TS, the address and the attributes while their enable is negated'],
  core_ap_in: ['in', 4, 'value', '8.3.3.2.1', 'family', 'Snoop address parity, checked when HID0[EBA] is set'],
  core_ap_ien: ['out', 1, 'high', '8.3.3.2.2', 'assumed', 'Asserted while HID0[EBA] is set, with full pinout'],
  core_ap_out: ['out', 4, 'value', '8.3.3.2.3', 'family', 'Odd parity of each address byte'],
  core_ape: ['out', 1, 'low', '8.3.3.3', 'family', 'Asserted two cycles after a snooped TS with bad parity'],
  core_ape_oe: ['out', 1, 'high', '8.3.3.3.1', 'assumed', 'Asserted with APE'],
  core_ape_tre: ['in', 1, 'high', '8.3.3.3.2', 'assumed', 'Floats APE while its enable is negated'],
  core_tt_in: ['in', 5, 'value', '8.3.4.1.1', 'family', 'Snooped transfer type; all 32 codes are decoded'],
  core_tt_out: ['out', 5, 'value', '8.3.4.1.2', 'family', 'Transfer type'],
  core_tsiz: ['out', 3, 'value', '8.3.4.2', 'family', 'Transfer size; EAR[29:31] for eciwx and ecowx'],
  core_tbst_in: ['in', 1, 'low', '8.3.4.3.1', 'family', 'Makes a snooped read flush the line rather than clean it'],
  core_tbst_out: ['out', 1, 'low', '8.3.4.3.2', 'family', 'Marks a burst; EAR[28] for eciwx and ecowx'],
  core_tc: ['out', 2, 'value', '8.3.4.4', 'family', 'Transfer code: data, touch load or instruction fetch'],
  core_ci: ['out', 1, 'low', '8.3.4.5', 'family', 'The I bit; also asserted when the cache is disabled or locked'],
  core_wt: ['out', 1, 'low', '8.3.4.6', 'family', 'The W bit; also asserted on the write-back of dcbf and dcbst'],
  core_gbl_in: ['in', 1, 'low', '8.3.4.7.1', 'g2', 'With TS, turns on the cache snoop and the address parity check'],
  core_gbl_out: ['out', 1, 'low', '8.3.4.7.2', 'g2', 'The M bit; negated on write-backs, and on fetches without HID0[IFEM]'],
  core_cse: ['out', 2, 'value', '8.3.4.8', 'family', 'The way that a burst read fills'],
  core_aack: ['in', 1, 'low', '8.3.5.1', 'family', 'Ends the address tenure'],
  core_artry_in: ['in', 1, 'low', '8.3.5.2.1', 'g2', 'Retries the address tenure and aborts its data tenure'],
  core_artry_out: ['out', 1, 'low', '8.3.5.2.2', 'g2', 'Retries a snoop, then precharges unless HID0[PAR] is set'],
  core_artry_oe: ['out', 1, 'high', '8.3.5.2.3', 'assumed', 'Asserted while ARTRY is driven, precharge included'],
  core_artry_tre: ['in', 1, 'high', '8.3.5.2.4', 'assumed', 'Floats ARTRY while its enable is negated'],
  core_dbg: ['in', 1, 'low', '8.3.6.1', 'g2', 'Data bus grant, qualified by DBB, DRTRY and ARTRY'],
  core_dbwo: ['in', 1, 'low', '8.3.6.2', 'g2', "Runs a pending write's data ahead of an older read's"],
  core_dbb_in: ['in', 1, 'low', '8.3.6.3.1', 'g2', 'Blocks the data bus grant'],
  core_dbb_out: ['out', 1, 'low', '8.3.6.3.2', 'g2', 'Asserted through the last TA, then negated for half a cycle'],
  core_dbb_oe: ['out', 1, 'high', '8.3.6.3.3', 'assumed', 'Asserted while DBB is driven'],
  core_dbb_tre: ['in', 1, 'high', '8.3.6.3.4', 'assumed', 'Floats DBB while its enable is negated'],
  core_dh_in: ['in', 32, 'value', '8.3.7.1.1', 'g2', 'Read data, lanes 0 to 3'],
  core_dl_in: ['in', 32, 'value', '8.3.7.1.1', 'g2', 'Read data, lanes 4 to 7; ignored on a 32-bit bus'],
  core_dh_ien: ['out', 1, 'high', '8.3.7.1.2', 'assumed', 'Asserted from the start of a read tenure until its last beat is confirmed'],
  core_dl_ien: ['out', 1, 'high', '8.3.7.1.2', 'assumed', 'As core_dh_ien, on a 64-bit bus'],
  core_dh_out: ['out', 32, 'value', '8.3.7.1.3', 'g2', 'Write data, lanes 0 to 3; unselected lanes carry filler'],
  core_dl_out: ['out', 32, 'value', '8.3.7.1.3', 'g2', 'Write data, lanes 4 to 7; low on a 32-bit bus'],
  core_d_oe: ['out', 1, 'high', '8.3.7.1.4', 'assumed', 'Asserted while write data and parity are driven'],
  core_d_tre: ['in', 1, 'high', '8.3.7.1.5', 'assumed', 'Floats data and parity while their enable is negated'],
  core_dp_in: ['in', 8, 'value', '8.3.7.2.1', 'family', 'Read parity, checked on every lane when HID0[EBD] is set'],
  core_dp_ien: ['out', 1, 'high', '8.3.7.2.2', 'assumed', 'As core_dh_ien, when HID0[EBD] is set, with full pinout'],
  core_dp_out: ['out', 8, 'value', '8.3.7.2.3', 'family', 'Odd parity of each data byte'],
  core_dpe: ['out', 1, 'low', '8.3.7.3', 'family', 'Asserted two cycles after the TA of a read beat with bad parity'],
  core_dpe_oe: ['out', 1, 'high', '8.3.7.3.1', 'assumed', 'Asserted with DPE'],
  core_dpe_tre: ['in', 1, 'high', '8.3.7.3.2', 'assumed', 'Floats DPE while its enable is negated'],
  core_dbdis: ['in', 1, 'low', '8.3.7.4', 'family', 'Takes write data off the bus in the next cycle'],
  core_ta: ['in', 1, 'low', '8.3.8.1', 'g2', 'Acknowledges a beat'],
  core_drtry: ['in', 1, 'low', '8.3.8.2', 'g2', "Voids the previous cycle's read beat"],
  core_tea: ['in', 1, 'low', '8.3.8.3', 'family', 'Ends the data tenure with a machine check or checkstop'],
  core_int: ['in', 1, 'low', '8.3.9.1', 'g2', 'External interrupt (0x00500), a level masked by MSR[EE]'],
  core_cint: ['in', 1, 'low', '8.3.9.2', 'assumed', 'Critical interrupt (0x00A00), a level masked by MSR[CE]; G2_LE only'],
  core_smi: ['in', 1, 'low', '8.3.9.3', 'family', 'System management interrupt (0x01400), a level masked by MSR[EE]'],
  core_mcp: ['in', 1, 'low', '8.3.9.4', 'family', 'Machine check (0x00200) on the falling edge, when HID0[EMCP] is set'],
  core_ckstp_in: ['in', 1, 'low', '8.3.9.5.1', 'family', 'Enters checkstop, which lasts until hard reset'],
  core_ckstp_out: ['out', 1, 'low', '8.3.9.5.2', 'family', 'Asserted in checkstop'],
  core_ckstp_oe: ['out', 1, 'high', '8.3.9.5.3', 'assumed', 'Asserted in checkstop'],
  core_ckstp_tre: ['in', 1, 'high', '8.3.9.5.4', 'assumed', 'Floats core_ckstp_out while its enable is negated'],
  core_hreset: ['in', 1, 'low', '8.3.10.1', 'family', 'Clears everything; on negation, latches the straps and fetches the boot vector'],
  core_sreset: ['in', 1, 'low', '8.3.10.2', 'family', 'Soft reset (0x00100), latched on the falling edge and taken after negation'],
  core_32bitmode: ['in', 1, 'high', '8.3.10.3.1', 'assumed', 'Strap: 32-bit data bus'],
  core_redpinmode: ['in', 1, 'high', '8.3.10.3.2', 'assumed', 'Strap: reduced pinout'],
  core_msrip: ['in', 1, 'high', '8.3.10.3.3', 'assumed', 'Strap: MSR[IP], so vectors at 0xFFF00000'],
  core_drtrymode: ['in', 1, 'high', '8.3.10.3.4', 'assumed', 'Strap: DRTRY is in use; the sense is a guess'],
  core_tle: ['in', 1, 'high', '8.3.10.3.5', 'assumed', 'Strap: true little-endian; G2_LE only'],
  core_svr: ['in', 32, 'value', '8.3.10.3.6', 'assumed', 'Read back as the system version register; G2_LE only'],
  core_qack: ['in', 1, 'low', '8.3.11.1', 'family', 'Lets the core enter nap or sleep; latched'],
  core_qreq: ['out', 1, 'low', '8.3.11.2', 'family', 'Asserted from the request for nap or sleep until waking'],
  core_rsrv: ['out', 1, 'low', '8.3.11.3', 'family', 'Shows the reservation; held low with reduced pinout'],
  core_tben: ['in', 1, 'high', '8.3.11.4', 'family', 'Lets the time base and the decrementer count'],
  core_tlbisync: ['in', 1, 'low', '8.3.11.5', 'family', 'Holds a tlbsync'],
  core_outputs_oe: ['out', 1, 'high', '8.3.11.5.1', 'assumed', 'Negated in hard reset, in checkstop and under core_disable'],
  core_tck: ['in', 1, 'clock', '8.3.12.1', 'family', 'Clocks the IEEE 1149.1 TAP, apart from the bus clock'],
  core_tdi: ['in', 1, 'value', '8.3.12.2', 'family', 'Scan data, sampled on rising TCK'],
  core_tdo: ['out', 1, 'value', '8.3.12.3', 'assumed', 'Scan data, changed on falling TCK'],
  core_tdo_oe: ['out', 1, 'high', '8.3.12.3.1', 'assumed', 'Asserted in Shift-IR and Shift-DR'],
  core_tms: ['in', 1, 'value', '8.3.12.4', 'family', 'Steers the TAP, sampled on rising TCK'],
  core_trst: ['in', 1, 'low', '8.3.12.5', 'family', 'Resets the TAP at once'],
  core_tap_en: ['in', 1, 'high', '8.3.12.6', 'assumed', 'While negated, the TAP is parked in Run-Test/Idle'],
  core_tlmsel: ['out', 1, 'high', '8.3.12.7', 'assumed', 'Asserted while the instruction selects the test linking module'],
  core_disable: ['in', 1, 'high', '8.3.13.1', 'assumed', 'Latched as hard reset ends: the core stays off the bus'],
  core_l1_tstclk: ['in', 1, 'value', '8.3.13.2', 'assumed', 'Factory test; a rule checks that it stays still'],
  core_l2_tstclk: ['in', 1, 'value', '8.3.13.2', 'assumed', 'Factory test; a rule checks that it stays still'],
  core_lssd_mode: ['in', 1, 'low', '8.3.13.3', 'assumed', 'Factory test; a rule checks that it stays still'],
  core_iabr: ['out', 1, 'low', '8.3.14.1', 'assumed', 'Pulses when a fetch matches IABR; G2_LE only'],
  core_iabr2: ['out', 1, 'low', '8.3.14.2', 'assumed', 'Pulses when a fetch matches IABR2, or both in AND mode; G2_LE only'],
  core_dabr: ['out', 1, 'low', '8.3.14.3', 'assumed', 'Pulses when a load or store matches DABR; G2_LE only'],
  core_dabr2: ['out', 1, 'low', '8.3.14.4', 'assumed', 'Pulses when a load or store matches DABR2, or both in AND mode; G2_LE only'],
  core_sysclk: ['in', 1, 'clock', '8.3.15.1', 'g2', 'The bus clock; a rising edge is one tick'],
  core_clk_out: ['out', 1, 'clock', '8.3.15.2', 'assumed', 'Test clock, chosen by HID0[ECLK] and HID0[SBCLK]'],
  core_pll_cfg: ['in', 5, 'value', '8.3.15.3', 'family', 'Clock ratio, latched as hard reset ends; below 2:1, ARTRY comes a cycle later'],
} as const satisfies Record<string, Row>;

/** What the types know of a pin. */
interface PinKind<Way extends Direction, Level extends Active> {
  readonly direction: Way;
  readonly active: Level;
}

function kindsOf<Rows extends Record<string, Row>>(rows: Rows) {
  const kinds = Object.entries(rows).map(([name, [direction, , active]]) => [name, { direction, active }]);
  return Object.fromEntries(kinds) as { readonly [Name in keyof Rows]: PinKind<Rows[Name][0], Rows[Name][2]> };
}

/** Apart from the rows, so that the public types do not change with a pin's description. */
export const PIN_KINDS = kindsOf(ROWS);

/** The manual's name of a pin, such as `core_ts_out`. */
export type PinName = keyof typeof PIN_KINDS;

export function isPinName(name: string): name is PinName {
  return Object.hasOwn(PIN_KINDS, name);
}

/** The manual's groups, by the third number of a pin's section. */
export const PIN_GROUPS: readonly string[] = [
  'Address bus arbitration',
  'Address transfer start',
  'Address transfer',
  'Address transfer attributes',
  'Address transfer termination',
  'Data bus arbitration',
  'Data transfer',
  'Data transfer termination',
  'Interrupt and checkstop',
  'Reset',
  'Core status',
  'COP and scan',
  'Test',
  'Debug control',
  'Clocks',
];

/** One row of the pin table. */
export interface PinInfo {
  readonly name: PinName;
  readonly width: number;
  readonly direction: Direction;
  readonly active: Active;
  readonly group: string;
  readonly section: string;
  readonly basis: Basis;
  /** What the model does with the pin. */
  readonly modelled: string;
}

export function pinInfo(name: PinName): PinInfo {
  const [direction, width, active, section, basis, modelled] = ROWS[name];
  const group = PIN_GROUPS[Number(section.split('.')[2]) - 1]!;
  return { name, width, direction, active, group, section, basis, modelled };
}

/** All 99 pins, in the manual's order. */
export const PINS: readonly PinInfo[] = (Object.keys(ROWS) as PinName[]).map(pinInfo);
