import { PIN_GROUPS, PINS, type PinInfo } from '../../../model/signals/pin-table.js';
import { basisTable, GENERATED, markdownTable } from './markdown.js';

function row({ name, width, direction, active, section, basis, modelled }: PinInfo): string[] {
  return [`\`${name}${width > 1 ? `[0:${width - 1}]` : ''}\``, direction, active, section, basis, modelled];
}

function groupSection(group: string): string {
  const rows = PINS.filter((pin) => pin.group === group).map(row);
  return `## ${group}\n\n${markdownTable(['Pin', 'Direction', 'Active', 'Section', 'Basis', 'What is modelled'], rows)}`;
}

export function pinReference(): string {
  return `${GENERATED}

# Pins

The ${PINS.length} \`core_*\` signals of the G2 core, as \`g2bus pins\` lists them. Names, widths, directions and sections are those
of the G2 PowerPC Core Reference Manual. Bit 0 is the most significant. A pin is asserted when \`low\` or \`high\`, carries a
\`value\`, or is a \`clock\`. The basis says how surely its behaviour and its active level are known.

${basisTable('Pins', PINS)}

${PIN_GROUPS.map(groupSection).join('\n\n')}
`;
}
