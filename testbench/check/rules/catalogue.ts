import { InputError } from '../../../waves/files/input-error.js';
import { suggest } from '../../../waves/files/suggest.js';
import { ADDRESS_RULES } from './address.js';
import { ARBITRATION_RULES } from './arbitration.js';
import { BENCH_RULES } from './bench.js';
import { DATA_RULES } from './data.js';
import { DATA_ARBITRATION_RULES } from './data-arbitration.js';
import { FORM_RULES } from './form.js';
import { OWNERSHIP_RULES } from './ownership.js';
import { PARITY_RULES } from './parity.js';
import { PROGRESS_RULES } from './progress.js';
import { RELEASE_RULES } from './release.js';
import { RESET_RULES } from './reset.js';
import { RETRY_RULES } from './retry.js';
import type { Rule } from './rule.js';
import { SIDEBAND_RULES } from './sideband.js';
import { TERMINATION_RULES } from './termination.js';
import { WIRE_RULES } from './wires.js';

/** Every rule. Where one fault breaks several at the same event, the first error in this order is the one reported. */
export const RULES: readonly Rule[] = [
  ...ARBITRATION_RULES,
  ...ADDRESS_RULES,
  ...FORM_RULES,
  ...RETRY_RULES,
  ...OWNERSHIP_RULES,
  ...DATA_ARBITRATION_RULES,
  ...TERMINATION_RULES,
  ...DATA_RULES,
  ...PARITY_RULES,
  ...PROGRESS_RULES,
  ...WIRE_RULES,
  ...RELEASE_RULES,
  ...RESET_RULES,
  ...SIDEBAND_RULES,
  ...BENCH_RULES,
].map(({ id, severity, ...rest }) => ({
  id,
  severity: severity ?? (rest.basis === 'assumed' ? 'warning' : 'error'),
  ...rest,
}));

export function ruleNamed(id: string): Rule {
  const rule = RULES.find((candidate) => candidate.id === id);
  if (rule) return rule;
  const near = suggest(
    id,
    RULES.map((candidate) => candidate.id),
  );
  throw new InputError(`There is no rule "${id}". ${near ? `Did you mean "${near}"?` : '`g2bus rules` lists them.'}`);
}
