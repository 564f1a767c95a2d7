import { PIN_GROUPS, PINS } from '../../model/signals/pin-table.js';
import { columns } from '../../waves/text/layout.js';
import { colors, print, printJson, tableWidth } from './streams.js';

const HEADINGS = ['pin', 'width', 'dir', 'active', 'section', 'basis', 'modelled'];

export function listPins({ json }: { json?: boolean }): void {
  if (json) {
    printJson(PINS);
    return;
  }
  const rows = PINS.map((pin) => [
    pin.name,
    `${pin.width}`,
    pin.direction,
    pin.active,
    pin.section,
    pin.basis,
    pin.modelled,
  ]);
  const [heading, ...lines] = columns([HEADINGS, ...rows], tableWidth());
  const groupStarts = new Map(PIN_GROUPS.map((group) => [`${PINS.find((pin) => pin.group === group)?.name}`, group]));
  print(`${colors.dim(heading)}\n`);
  for (const line of lines) {
    const group = groupStarts.get(line.split(' ')[0]!);
    print(`${group ? `\n${colors.bold(group)}\n` : ''}${line}\n`);
  }
}
