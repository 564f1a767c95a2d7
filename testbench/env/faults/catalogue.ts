import { type BusMode, describeMode } from '../../../model/protocol/mode.js';
import { InputError } from '../../../waves/files/input-error.js';
import { suggest } from '../../../waves/files/suggest.js';
import { RULES } from '../../check/rules/catalogue.js';
import { ARBITER_FAULTS } from './arbiter-faults.js';
import { DMA_ADDRESS_FAULTS } from './dma-address-faults.js';
import { DMA_ARBITRATION_FAULTS } from './dma-arbitration-faults.js';
import { DMA_DATA_FAULTS } from './dma-data-faults.js';
import type { Culprit, Fault, PartFault } from './fault.js';
import { MEMORY_ADDRESS_FAULTS } from './memory-address-faults.js';
import { MEMORY_DATA_FAULTS } from './memory-data-faults.js';
import { STARVATION_FAULTS } from './starvation-faults.js';

const faultsOf = (part: Culprit, ...lists: (readonly Fault[])[]): PartFault[] =>
  lists.flat().map((fault) => ({ ...fault, part }));

export const FAULTS: readonly PartFault[] = [
  ...faultsOf('arbiter', ARBITER_FAULTS, STARVATION_FAULTS),
  ...faultsOf('memory', MEMORY_ADDRESS_FAULTS, MEMORY_DATA_FAULTS),
  ...faultsOf('dma', DMA_ARBITRATION_FAULTS, DMA_ADDRESS_FAULTS, DMA_DATA_FAULTS),
];

/** The rules that `Bench.inject` takes. */
export const INJECTABLE_RULES: readonly string[] = FAULTS.map(({ rule }) => rule);

/** The rules that no reference part can break, by reason. */
// biome-ignore format: lists of names
export const NOT_INJECTABLE: Readonly<Record<string, readonly string[]>> = {
  'it holds only a G2 to what that core promises beyond the 60x protocol': [
    'g2-abb-without-ts', 'g2-abb-held', 'g2-pipeline-depth', 'g2-transfer-type', 'g2-transfer-form', 'g2-transfer-size',
    'g2-external-control-misaligned', 'g2-transfer-code', 'g2-burst-cache-inhibited', 'g2-global', 'g2-artry-unsnooped',
    'g2-fill-not-defended', 'g2-dbg-not-taken', 'g2-unused-lanes', 'g2-parity-with-reduced-pinout', 'g2-active-in-reset',
    'g2-snoop-ignored', 'g2-buffer-not-defended',
  ],
  "it is about a core's output enables, which no other part has": [
    'a-oe-window', 'abb-oe-window', 'dbb-oe-window', 'd-oe-window', 'artry-oe-window', 'output-floats',
    'outputs-oe-window', 'oe-in-reset',
  ],
  'it is about how a core answers reset, checkstop or QACK': [
    'boot-fetch', 'disabled-core-active', 'ckstp-out-missing', 'ckstp-out-negated', 'active-in-checkstop',
    'active-while-quiescent',
  ],
  'only a core has a cache': ['line-in-two-caches'],
  "it is about a core's straps or sideband inputs, which a test drives itself": [
    'strap-unknown', 'strap-changed', 'tre-changed', 'test-pin-changed', 'pll-changed', 'pll-code', 'svr-format',
    'sideband-unknown', 'mcp-short', 'sreset-short', 'ckstp-in-short', 'ckstp-in-released',
  ],
  'it applies only to a trace': ['no-traffic', 'hreset-short', 'strap-setup', 'strap-mode-mismatch'],
  'it applies only to a design in co-simulation': ['slave-not-addressed'],
  "it is about a test's own expectations": ['expected-value'],
};

function hintFor(id: string): string {
  const near = suggest(id, INJECTABLE_RULES);
  return near ? `Did you mean "${near}"?` : '`g2bus rules --injectable` lists those that can be injected.';
}

/** Throws an `InputError` unless a reference part can break the rule in this mode. */
export function faultFor(id: string, mode: BusMode): PartFault {
  const rule = RULES.find((candidate) => candidate.id === id);
  if (!rule) throw new InputError(`There is no rule "${id}". ${hintFor(id)}`);
  const fault = FAULTS.find((candidate) => candidate.rule === id);
  if (!fault) {
    const reason = Object.keys(NOT_INJECTABLE).find((key) => NOT_INJECTABLE[key]!.includes(id));
    throw new InputError(`The arbiter, the memory and the DMA master cannot break ${id}: ${reason}. ${hintFor(id)}`);
  }
  if (rule.modes?.(mode) === false) {
    throw new InputError(`${id} cannot be broken in this mode (${describeMode(mode)}); choose another mode or rule.`);
  }
  return fault;
}
