import { NoBusError } from '../trace/find-bus.js';
import { mapText } from '../trace/map-text.js';
import { withTrace } from '../trace/trace.js';
import { print, printJson } from './streams.js';
import { type TraceCommandOptions, traceOptionsFrom } from './trace-options.js';

export interface MapOptions extends TraceCommandOptions {
  readonly json?: boolean;
}

export async function printMap(path: string, options: MapOptions): Promise<void> {
  try {
    await withTrace(path, traceOptionsFrom(options), ({ capture, map, notes }) => {
      if (options.json) printJson({ format: 1, ...map });
      else print(mapText(map, [`The pins of ${capture.name}. Edit this file, and give it to --map.`, ...notes]));
    });
  } catch (error) {
    if (error instanceof NoBusError && !options.json) {
      const { scope, names } = error;
      const remarks = ['No bus was recognised, so this map is one to fill in.', `The scope has: ${names.join(' ')}`];
      print(mapText({ scope, clock: options.clock ?? '', signals: {} }, remarks));
    }
    throw error;
  }
}
