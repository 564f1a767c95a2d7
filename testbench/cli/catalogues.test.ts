import { describe, expect, it } from 'vitest';
import { RULES } from '../check/rules/catalogue.js';
import { g2bus } from './test-support/command.js';

describe('the catalogues', { timeout: 60_000 }, () => {
  it('rules lists every rule on a line, or in JSON with its side, section and basis', () => {
    const lines = g2bus(['rules']).stdout.trim().split('\n').slice(1);
    expect(lines.map((line) => line.split(' ')[0])).toEqual(RULES.map(({ id }) => id));
    expect(JSON.parse(g2bus(['rules', '--json']).stdout)).toMatchObject(
      RULES.map(({ id, severity, side, section, basis, summary }) => ({ id, severity, side, section, basis, summary })),
    );
  });

  it('rules explains one rule, and suggests it when it is mistyped', () => {
    expect(g2bus(['rules', 'ta-outside-tenure']).stdout).toMatch(
      /^ta-outside-tenure\n.*severity +error\nside +slave\n/s,
    );
    expect(JSON.parse(g2bus(['rules', 'ta-outside-tenure', '--json']).stdout)).toMatchObject([
      { id: 'ta-outside-tenure' },
    ]);
    const stderr = expect.stringMatching(/^g2bus: .*mean "ta-outside-tenure"\?\n$/);
    expect(g2bus(['rules', 'ta-outsde-tenure', '--json'])).toEqual({ status: 2, stdout: '', stderr });
  });

  it('pins lists the 99 pins of the manual', () => {
    const pins = JSON.parse(g2bus(['pins', '--json']).stdout);
    expect(pins).toHaveLength(99);
    expect(pins[0]).toMatchObject({ name: 'core_br', width: 1, direction: 'out', active: 'low', basis: 'family' });
    expect(g2bus(['pins']).stdout.match(/^core_\w+ +\d+ +(in|out) /gm)).toHaveLength(99);
  });
});
