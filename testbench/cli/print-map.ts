import { printable } from '../../waves/text/printable.js';
import { asWarning } from '../trace/doubt.js';
import { mapText } from '../trace/map/map-text.js';
import { NoBusError } from '../trace/matching/find-bus.js';
import { DoubtfulPinError } from '../trace/matching/missing-pins.js';
import { withTrace } from '../trace/trace.js';
import { print, printError, printJson } from './streams.js';
import { type TraceCommandOptions, traceOptionsFrom } from './trace-options.js';

export interface MapOptions extends TraceCommandOptions {
  readonly json?: boolean;
}

export async function printMap(path: string, options: MapOptions): Promise<void> {
  try {
    await withTrace(path, traceOptionsFrom(options), ({ capture, map, notes, doubts }) => {
      const warnings = doubts().map(asWarning);
      const title = `The pins of ${capture.name}. Edit this file, and give it to --map.`;
      if (options.json) printJson({ format: 1, ...map });
      else print(mapText(map, [title, ...notes, ...warnings]));
      // A map settles what it names, so a doubt must be seen even when the map goes straight to a file.
      printError(warnings.map((warning) => `${printable(warning)}\n`).join(''));
    });
  } catch (error) {
    const { clock } = traceOptionsFrom(options);
    if (error instanceof DoubtfulPinError) {
      if (options.json) printJson({ format: 1, clock, ...error.map });
      else print(mapText({ clock, ...error.map }, error.remarks));
    }
    if (error instanceof NoBusError && !options.json) {
      const { scope, names } = error;
      const remarks = ['No bus was recognised, so this map is one to fill in.', `The scope has: ${names.join(' ')}`];
      print(mapText({ scope, clock: clock === undefined ? '' : clock, signals: {} }, remarks));
    }
    throw error;
  }
}
