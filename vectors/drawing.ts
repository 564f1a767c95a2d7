import { renderSvg } from '../waves/diagram/svg.js';
import type { Vector } from './vector.js';

function footnote({ violation, figure }: Vector): string | undefined {
  if (violation) return `Breaks ${violation.rule} in cycle ${violation.cycle}`;
  return figure && `Rebuilt from the prose of Figure ${figure}`;
}

/** The vector as an SVG, under its title, with the cycle of its violation tinted. */
export function drawVector(vector: Vector): string {
  const { diagram, title, firstCycle, violation } = vector;
  const numbers = diagram.head?.tick === undefined ? { tock: firstCycle } : {};
  return renderSvg(
    {
      ...diagram,
      head: { text: title, ...numbers, ...diagram.head },
      foot: { text: footnote(vector), ...diagram.foot },
    },
    { highlight: violation ? [violation.cycle - firstCycle] : [] },
  );
}
