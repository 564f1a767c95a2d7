import type { Side } from './results.js';
import type { BusSetup } from './sample.js';

/**
 * Whose fault a violation is, with the sentence that says so. Beside a design under test every other part is a
 * reference part, which breaks a rule only when the design has misled it. Where a test has put something of its
 * own on the bus, the design lists no sides.
 */
export function blame(side: Side, { design }: BusSetup): { side: Side; sentence: string } {
  if (!design || design.sides.length === 0) return { side, sentence: `The ${side} is at fault.` };
  const { name, sides } = design;
  if (sides.includes(side)) return { side, sentence: `The ${side} is at fault (the design ${name}).` };
  const cause = side === 'system' ? '' : `: g2bus plays the ${side} here, and only reacted to it`;
  return { side: side === 'system' ? side : (sides[0] ?? side), sentence: `The design ${name} is at fault${cause}.` };
}
