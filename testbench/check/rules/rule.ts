import type { BusMode } from '../../../model/protocol/mode.js';
import type { MasterSignals, SharedSignalName } from '../../../model/signals/bus-signals.js';
import type { Basis, PinName } from '../../../model/signals/pin-table.js';
import type { Events } from '../monitor/events.js';
import type { DataMismatch, Severity, Side } from '../results.js';
import type { BusView, SubjectView } from './view.js';

/**
 * Something that a source must have: a bus signal, one master's own wire of some kind (`bg`, `dbb`), a core's pin,
 * a master with the `g2` profile, or a `memory` region.
 */
export type Need = SharedSignalName | keyof MasterSignals | PinName | 'g2' | 'memory';

/**
 * Where a rule is in force. `trace` is for partial sources only, `request` only where a grade asks for it, and a
 * `bench` rule is raised by the live bench, which knows more than the pins show.
 */
export type Scope = 'always' | 'trace' | 'request' | 'bench';

/** What was seen and what was due; with a side, where the pins show that it is not the usual one. */
export type Finding =
  | string
  | {
      readonly text: string;
      readonly side?: Side | undefined;
      /** Of a read whose data is not sound, so that the scoreboards do not report it again. */
      readonly address?: number | undefined;
      readonly data?: DataMismatch | undefined;
    };

export interface Rule {
  readonly id: string;
  readonly severity: Severity;
  /** Who is usually at fault. */
  readonly side: Side;
  /** Of the G2 manual. */
  readonly section: string;
  readonly basis: Basis;
  readonly summary: string;
  /** All of these; an inner list is a choice. */
  readonly needs: readonly (Need | readonly Need[])[];
  /** `always`, if absent. */
  readonly scope?: Scope;
  /** The modes in which it can be broken; all, if absent. */
  readonly modes?: (mode: BusMode) => boolean;
  /** @internal */
  readonly on: { readonly [Name in keyof Events]?: (subject: SubjectView<Name>, bus: BusView) => Finding | false };
}

/** A rule as its file gives it. Unless it says otherwise it is an error, or a warning if its basis is `assumed`. */
export type RuleDefinition = Omit<Rule, 'severity'> & { readonly severity?: Severity };

export const withDrtry = (mode: BusMode): boolean => mode.drtry;
export const withParity = (mode: BusMode): boolean => mode.bus !== 'reduced';
export const narrow = (mode: BusMode): boolean => mode.bus !== 64;
