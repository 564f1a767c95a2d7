import type { Line } from '../../../model/protocol/line.js';
import type { Wires } from '../../../model/signals/wires.js';
import type { MemoryScoreboard } from '../memory/scoreboard.js';
import type { DataBusView } from '../monitor/data-bus.js';
import type { Channel, Events } from '../monitor/events.js';
import type { Masters } from '../monitor/masters.js';
import type { Monitor } from '../monitor/monitor.js';

type Unchanged = number | string | boolean | undefined | Line | Masters | ReadonlySet<unknown>;

/** No field can be assigned, at any depth, and wires can only be read. */
type ReadOnly<T> = T extends Unchanged | ((...args: never[]) => unknown)
  ? T
  : T extends Wires
    ? Pick<T, 'get' | 'bits' | 'asserted' | 'unknownBits'>
    : { readonly [Key in keyof T]: ReadOnly<T[Key]> };

export type SubjectView<Name extends keyof Events> =
  Events[Name] extends Channel<infer Subject> ? ReadOnly<Subject> : never;
export type TransactionView = SubjectView<'start'>;
export type BeatView = SubjectView<'readBeat'>;
export type CoreView = SubjectView<'sideband'>;

/** All that a rule may read. It names no method that changes the monitor. */
export type BusView = ReadOnly<
  Pick<Monitor, 'setup' | 'limits' | 'masters' | 'address'> & {
    edge: Omit<Monitor['edge'], 'advance' | 'forget' | 'now' | 'before'> &
      Record<'now' | 'before', Omit<Monitor['edge']['now'], 'take' | 'clearBus'>>;
    history: Pick<Monitor['history'], 'length' | 'recall' | 'steady'>;
    outstanding: Pick<Monitor['outstanding'], 'open' | 'total' | 'oldestOwed'>;
    recovery: Pick<Monitor['recovery'], 'phase' | 'resetAt' | 'checkstopped' | 'dataResyncing'> & {
      unseen: { afterFault: number };
    };
    hold: Omit<Monitor['hold'], 'begin' | 'clock'>;
    arbitration: Pick<
      Monitor['arbitration'],
      'retried' | 'snoopers' | 'earlyOwners' | 'badGrantAt' | 'grantedInWindow'
    >;
    data: DataBusView;
    waits: Pick<Monitor['waits'], 'describe' | 'unusedGrant'>;
    fairness: Pick<Monitor['fairness'], 'since'>;
    release: { data: { busyAt: number } };
    parity: Pick<Monitor['parity'], 'addressFault' | 'dataFault' | 'readsHaveParity'>;
    memory: Pick<MemoryScoreboard, 'expected' | 'isRom' | 'unwrittenBytes' | 'wrongBytes'>;
  }
> & { readonly cores: readonly CoreView[] };
