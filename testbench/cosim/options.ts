import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../waves/files/input-error.js';
import { readJson5File } from '../../waves/files/json5-file.js';
import { validate } from '../../waves/files/schema-problems.js';
import { readFileLists } from './file-list.js';
import { parseInteger } from './parse-integer.js';
import { type PortMap, portMapSchema } from './ports/port-map.js';
import { type Design, SIMULATOR_NAMES, type SimulationOptions, type SimulatorName } from './simulators/simulator.js';

/** Which RTL to simulate, and how. */
export interface RtlOptions {
  /** Verilog or SystemVerilog files, in the order of compilation, or VHDL files in any order. */
  readonly files: readonly string[];
  /** File lists, as for `-f`. Their files are compiled before `files`, which may then be empty. */
  readonly fileLists?: readonly string[] | undefined;
  readonly top: string;
  /** Unless given, GHDL for VHDL and otherwise Icarus Verilog. */
  readonly sim?: 'icarus' | 'verilator' | 'ghdl' | undefined;
  /** Folders for `` `include ``. The files' own folders are searched too. */
  readonly includes?: readonly string[] | undefined;
  readonly defines?: Readonly<Record<string, string | number>> | undefined;
  /** Parameters or generics of the top module: numbers, literals such as `8'hff`, or text. */
  readonly parameters?: Readonly<Record<string, string | number | bigint | boolean>> | undefined;
  /** A port map, or the name of a JSON5 file that holds one. */
  readonly map?: PortMap | string | undefined;
  /** Values for inputs that are not bus pins, from power-up on. */
  readonly tie?: Readonly<Record<string, number | bigint | string>> | undefined;
  /** Further arguments for `iverilog`, `verilator` or `ghdl`. */
  readonly simArgs?: readonly string[] | undefined;
  /** The clock period that the RTL sees, 100 ns unless given. Its `#` delays must fit in 40% of that. */
  readonly periodNs?: number | undefined;
  /** Further clocks: the period of each such input, in ns. */
  readonly clocks?: Readonly<Record<string, number>> | undefined;
  /** How long one clock may take before the simulation counts as hung: 10 s unless given. */
  readonly hangSeconds?: number | undefined;
  /** Takes what the RTL prints, which otherwise goes to standard error. */
  readonly onOutput?: ((text: string) => void) | undefined;
}

const identifier = z.string().regex(/^[A-Za-z_][\w$]*$/, 'must be a Verilog name');
/** `b.WIDTH` is a parameter of the interface on the port `b`. */
const parameterName = z.string().regex(/^([A-Za-z_][\w$]*\.)?[A-Za-z_][\w$]*$/, 'must be a Verilog name');
const value = z.union([z.string(), z.number(), z.bigint()]);

const rtlOptionsSchema = z.strictObject({
  files: z.array(z.string().min(1)).default([]),
  fileLists: z.array(z.string().min(1)).default([]),
  top: identifier,
  sim: z.enum(['icarus', 'verilator', 'ghdl']).optional(),
  includes: z.array(z.string()).default([]),
  defines: z.record(identifier, value).default({}),
  parameters: z.record(parameterName, z.union([...value.options, z.boolean()])).default({}),
  map: z.union([z.string(), portMapSchema]).prefault({}),
  tie: z.record(z.string(), value).default({}),
  simArgs: z.array(z.string()).default([]),
  periodNs: z.int().min(1).max(1_000_000).default(100),
  clocks: z.record(z.string(), z.number().positive()).default({}),
  hangSeconds: z.number().positive().default(10),
  onOutput: z.custom<(text: string) => void>((given) => typeof given === 'function', 'must be a function').optional(),
});

export const RTL_OPTION_NAMES: readonly string[] = Object.keys(rtlOptionsSchema.shape);

/** Separates the options of the RTL from the rest. */
export function splitOptions<Rest>(options: RtlOptions & Rest): [RtlOptions, Rest] {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError("Give the design as one object, such as { files: ['ram.v'], top: 'ram' }");
  }
  const those = (ofRtl: boolean): unknown =>
    Object.fromEntries(Object.entries(options).filter(([name]) => RTL_OPTION_NAMES.includes(name) === ofRtl));
  return [those(true) as RtlOptions, those(false) as Rest];
}

/** `RtlOptions`, checked and with the defaults filled in. */
export interface RtlSettings extends SimulationOptions {
  readonly design: Design;
  readonly sim: SimulatorName;
  readonly map: PortMap;
  readonly tie: NonNullable<RtlOptions['tie']>;
  readonly periodNs: number;
  readonly clocks: NonNullable<RtlOptions['clocks']>;
}

function verilogExpression(given: string | number | bigint | boolean): string {
  const text = `${typeof given === 'boolean' ? Number(given) : given}`;
  const whole = text.includes("'") ? undefined : parseInteger(text);
  if (whole !== undefined) {
    // An unsized number has 32 bits and a sign.
    return whole < 2 ** 31 ? `${whole}` : `${Math.max(32, whole.toString(2).length)}'h${whole.toString(16)}`;
  }
  if (/^\d*'s?[bodh][\da-fxz_]+$/i.test(text)) return text.replaceAll('_', '');
  return /^(-?\d+(\.\d+)?(e[-+]?\d+)?|".*")$/i.test(text) ? text : JSON.stringify(text);
}

function checkPath(path: string, kind: 'file' | 'folder'): string {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === 'EACCES' ? 'permission is denied' : `there is no such ${kind}`;
    throw new InputError(`Cannot read ${path}: ${cause}`);
  }
  if (statSync(path).isDirectory() !== (kind === 'folder')) throw new InputError(`${path} is not a ${kind}`);
  // The simulators would take such a name for an option.
  return /^[-+]/.test(path) ? `./${path}` : path;
}

/** Each simulator reads one language. */
function simulatorFor(files: readonly string[], given: SimulatorName | undefined): SimulatorName {
  const vhdl = files.find((file) => /\.vh(dl?|o)$/i.test(file));
  const verilog = files.find((file) => /\.s?vh?$/i.test(file));
  if (vhdl && verilog) {
    throw new InputError(
      `${vhdl} is VHDL and ${verilog} is Verilog, and no simulator of cosim takes both. Run such a design in your own simulator, with 'g2bus attach'.`,
    );
  }
  const sim = given ?? (vhdl ? 'ghdl' : 'icarus');
  const [foreign, language] = sim === 'ghdl' ? [verilog, 'Verilog'] : [vhdl, 'VHDL'];
  if (foreign)
    throw new InputError(`${foreign} is ${language}, which ${SIMULATOR_NAMES[sim]} cannot read. Leave out --sim.`);
  return sim;
}

/** Lists often share a file, and name it by different paths. */
function withoutRepeats(files: readonly string[]): string[] {
  const seen = new Set<string>();
  return files.filter((file) => seen.size < seen.add(realpathSync(file)).size);
}

function mapValues<T>(record: Readonly<Record<string, T>>, change: (value: T) => string): Record<string, string> {
  return Object.fromEntries(Object.entries(record).map(([name, given]) => [name, change(given)]));
}

export function rtlSettings(options: RtlOptions): RtlSettings {
  const result = validate(options, rtlOptionsSchema);
  if ('problems' in result) {
    throw new InputError(result.problems.map(({ path, text }) => `cosim option ${path.join('.')}: ${text}`).join('\n'));
  }
  const { top, defines, parameters, simArgs, periodNs, clocks, hangSeconds, onOutput, fileLists } = result.data;
  const listed = readFileLists(fileLists);
  // A .vlt file configures Verilator, and means nothing to another simulator.
  const sources = listed.files.filter((file) => result.data.sim === 'verilator' || !file.endsWith('.vlt'));
  const files = withoutRepeats([...sources, ...result.data.files].map((file) => checkPath(file, 'file')));
  if (files.length === 0) {
    throw new InputError(
      fileLists.length > 0
        ? `There is no source file in ${fileLists.join(', ')}`
        : 'cosim option files: name at least one file',
    );
  }
  const sim = simulatorFor(files, result.data.sim);
  if (sim === 'ghdl' && Object.keys(defines).length > 0) {
    throw new InputError('VHDL has no macros for -D to define. Set a generic with --param.');
  }
  const includes = [
    ...[...result.data.includes, ...listed.includes].map((folder) => checkPath(folder, 'folder')),
    ...[...files, ...listed.libraries.files].map(dirname),
    ...listed.libraries.folders,
    ...listed.lists.map(dirname),
  ];
  const map = typeof result.data.map === 'string' ? readJson5File(result.data.map, portMapSchema) : result.data.map;
  return {
    design: {
      files,
      top,
      includes: [...new Set(includes)],
      libraries: listed.libraries,
      defines: { ...listed.defines, ...mapValues(defines, String) },
      parameters: mapValues(parameters, sim === 'ghdl' ? String : verilogExpression),
      simArgs,
    },
    sim,
    map,
    tie: { ...map.tie, ...result.data.tie },
    periodNs,
    clocks,
    hangSeconds,
    onOutput: onOutput ?? ((text) => process.stderr.write(text)),
  };
}
