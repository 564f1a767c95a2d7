import { z } from 'zod';
import { vectorSchema } from '../../../vectors/schema.js';
import { portMapSchema } from '../../cosim/ports/port-map.js';
import { scenarioSchema } from '../../stimulus/scenarios/scenario-schema.js';
import { mapSchema } from '../../trace/map/map-schema.js';
import { pinReference } from './pin-reference.js';
import { ruleReference } from './rule-reference.js';

/** Describes a file as it is typed, before defaults and conversions, in the draft that most editors know. */
function jsonSchema(title: string, schema: z.ZodType): string {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7', reused: 'ref' });
  return `${JSON.stringify({ $schema, title, ...rest }, undefined, 2)}\n`;
}

/** The text of each file that `npm run docs` writes, by its path from the package's root. */
export function generatedFiles(): Record<string, string> {
  return {
    'docs/pins.md': pinReference(),
    'docs/rules.md': ruleReference(),
    'docs/schemas/scenario.json': jsonSchema('g2bus scenario', scenarioSchema),
    'docs/schemas/vector.json': jsonSchema('g2bus timing vector', vectorSchema),
    'docs/schemas/map.json': jsonSchema('g2bus pin map for a trace', mapSchema),
    'docs/schemas/port-map.json': jsonSchema('g2bus port map for co-simulation', portMapSchema),
  };
}
