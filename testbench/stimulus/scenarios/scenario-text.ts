import type { ScenarioData } from './scenario-schema.js';

const HEX_KEYS: ReadonlySet<string> = new Set(['address', 'base', 'value', 'expect']);

function literal(value: unknown, key: string): string {
  if (typeof value === 'number')
    return value > 9 && (HEX_KEYS.has(key) || value > 255) ? `0x${value.toString(16)}` : `${value}`;
  if (typeof value === 'string') return /^[\w .,:-]*$/.test(value) ? `'${value}'` : JSON.stringify(value);
  if (Array.isArray(value)) {
    if (key === 'data') return `'${Buffer.from(value).toString('hex')}'`;
    return `[${value.map((item) => literal(item, key)).join(', ')}]`;
  }
  return typeof value === 'object' && value ? `{ ${members(value).join(', ')} }` : `${value}`;
}

function members(object: object): string[] {
  return Object.entries(object).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}: ${literal(value, key)}`],
  );
}

/** A scenario as a JSON5 file, a step a line. */
export function scenarioText({ steps = [], ...system }: Omit<ScenarioData, 'format'>): string {
  const head = members({ format: 1, ...system }).map((member) => `  ${member},\n`);
  return `{\n${head.join('')}  steps: [\n${steps.map((step) => `    ${literal(step, '')},\n`).join('')}  ],\n}\n`;
}
