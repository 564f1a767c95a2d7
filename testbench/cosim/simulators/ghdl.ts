import { writeFileSync } from 'node:fs';
import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import { genericsOf } from './ghdl-generics.js';
import { vhdlHarness } from './ghdl-harness.js';
import { GhdlLog } from './ghdl-log.js';
import { CHECK_ENTITY, PROBE_ENTITY, TopEntity, type VhdlPort } from './ghdl-ports.js';
import { entityNames, findEntity, librariesOf, readVhdl, type VhdlSource } from './ghdl-source.js';
import { VhdlTypes } from './ghdl-types.js';
import { HARNESS_MODULE } from './harness.js';
import { CODE_FD, DUMP_FD, FIRST_INPUT_FD, type PipedRun, PipedSimulation } from './piped-simulation.js';
import { type Build, type Design, type Elaboration, FIRST_CLOCK_HANG_FACTOR, type Harness } from './simulator.js';
import { chooseLanguage, compileError, TempFolder, type ToolResult } from './tools.js';

/**
 * Real designs use the Synopsys packages, plain shared variables and UTF-8 in comments. A component with no entity would
 * drive nothing, and the design would be blamed for that.
 */
const FLAGS = ['-fsynopsys', '-frelaxed', '--mb-comments', '-fno-caret-diagnostics', '-Wno-hide', '-Werror=binding'];
/** A function that fills a RAM needs more than GHDL's usual limit on a variable. */
const RUN_FLAGS = ['--unbuffered', '--assert-level=error', '--max-stack-alloc=0'];
/** Of the user's arguments, these belong after the entity's name. */
const RUN_OPTION = /^--(asserts|ieee-asserts|stop-delta|max-stack-alloc|vpi|vhpi|wave|fst|sdf|psl-report)\b/;
const PSL_IN_COMMENT = /--\s*psl\s+(assert|default|property|\w+\s*:)/i;
const OUR_FILE = 'the harness of g2bus';
const OUR_ERRORS = [
  new RegExp(`^${OUR_FILE}:(?<line>\\d+):\\d+:(?:@.*?\\):|error:)? *(?<said>.*)`),
  new RegExp(`:error: (?<said>.*) at ${OUR_FILE}:(?<line>\\d+)`),
];
const ORIGIN = / -- (generic|port) (\S+)$/;
const NO_NEWS = /:warning:|:error: (compilation error|error during)|^ {2}from: /;

/** The files of a design. GHDL gets copies, so that an edit cannot change a run that is under way. */
class Sources {
  readonly top: TopEntity;
  readonly #design: Design;
  readonly #sources: readonly VhdlSource[];
  readonly #libraries: ReadonlyMap<VhdlSource, string>;

  constructor(design: Design) {
    const sources = design.files.map(readVhdl);
    const entity = findEntity(sources, design.top);
    if (!entity) {
      const names = entityNames(sources);
      const advice = didYouMean(design.top, names) || `. They have ${names.join(', ') || 'none'}.`;
      throw new InputError(`The files have no entity ${design.top} for --top${advice}`);
    }
    const types = new VhdlTypes(sources, entity.context);
    this.top = new TopEntity(entity, genericsOf(entity, types, design.parameters), types);
    this.#design = design;
    this.#sources = sources;
    this.#libraries = librariesOf(sources, entity.source);
  }

  get contents(): Buffer[] {
    return this.#sources.map(({ text }) => Buffer.from(text, 'latin1'));
  }

  /** With `-c`, GHDL analyses each unit when it is needed, so the files' order is free and no library is written. */
  compileArguments(language: readonly string[], paths: readonly string[], ours: string): string[] {
    const psl = this.#sources.some(({ text }) => PSL_IN_COMMENT.test(text)) ? ['-fpsl'] : [];
    const given = this.#design.simArgs.filter((argument) => !RUN_OPTION.test(argument));
    const library = (source: VhdlSource): string => `--work=${this.#libraries.get(source)}`;
    const files = this.#sources.flatMap((source, n) => [library(source), paths[n]!]);
    return ['-c', ...language, ...FLAGS, ...psl, ...given, ...files, library(this.top.entity.source), ours];
  }

  /** Compiles the design with VHDL of ours. `action` is `-e` or `-r`, and an entity. */
  async compile(folder: TempFolder, language: readonly string[], ours: string, action: string[]): Promise<ToolResult> {
    const paths = [...this.contents, Buffer.from(ours, 'latin1')].map((bytes, n) => {
      writeFileSync(folder.path(`${n}.vhd`), bytes);
      return folder.path(`${n}.vhd`);
    });
    const flags = this.compileArguments(language, paths, paths.at(-1)!);
    const { ok, text } = await folder.run('ghdl', [...flags, ...action], 'ghdl');
    const names = [...this.#design.files, OUR_FILE];
    return { ok, text: paths.reduce((renamed, path, n) => renamed.replaceAll(path, () => names[n]!), text) };
  }

  /** An error in a line of ours is put down to the generic or the port that the line is for. */
  error(printed: string, ours: string): InputError {
    const { top } = this.#design;
    const lines = printed.split('\n').filter((line) => !NO_NEWS.test(line));
    const { line, said = '' } = OUR_ERRORS.map((pattern) => pattern.exec(lines[0] ?? '')?.groups).find(Boolean) ?? {};
    const [, kind, name] = ORIGIN.exec(said) ?? ORIGIN.exec(ours.split('\n')[Number(line) - 1] ?? '') ?? [];
    const cause = said.replace(ORIGIN, '').replace(/ "g2bus_\w+"/, '');
    if (kind === 'generic') return new InputError(`${top}: the value of --param ${name} does not suit it (${cause})`);
    if (kind === 'port') {
      return new InputError(
        `${top}: g2bus cannot connect the port ${name} (${cause}). A port of the top entity needs a range of its own.`,
      );
    }
    const unbound = printed.includes('is not bound')
      ? ['A component has no entity. Add its file, or leave it empty with --sim-arg=-Wno-binding.']
      : [];
    return compileError('GHDL', this.#design, [...unbound, ...lines].join('\n'));
  }
}

/** The probe runs the functions that give constants their values, and one of those may never return. */
function unlessHung(top: string, seconds: number, run: Promise<ToolResult>): Promise<ToolResult> {
  return new Promise((resolve, reject) => {
    const text = `${top}: GHDL took over ${seconds} s to work out the constants of its packages. Look for an endless loop; if they are only slow, raise --hang-seconds.`;
    const timer = setTimeout(() => reject(new InputError(text)), Math.min(1000 * seconds, 2 ** 31 - 1));
    run.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** GHDL: VHDL with all nine values of `std_logic`, in a process of its own. */
export function ghdl(design: Design, hangSeconds: number): Promise<Elaboration> {
  return TempFolder.use(async (folder) => {
    const sources = new Sources(design);
    const { probe } = sources.top;
    const checked = await chooseLanguage(['--std=08'], ['--std=93c'], (flags) =>
      sources.compile(folder, flags, probe, ['-e', CHECK_ENTITY]),
    );
    if (!checked.ok) throw sources.error(checked.text, probe);
    const { language } = checked;
    const probed = await unlessHung(
      design.top,
      FIRST_CLOCK_HANG_FACTOR * hangSeconds,
      sources.compile(folder, language, probe, ['-r', PROBE_ENTITY, ...RUN_FLAGS]),
    );
    if (!probed.ok) throw sources.error(probed.text, probe);
    const ports = sources.top.portsFrom(probed.text);
    return {
      ports: ports.map(({ port }) => port),
      build: (harness) => build(design, sources, language, ports, harness),
    };
  });
}

/** GHDL's mcode back end keeps nothing that it has compiled, so each simulation compiles again. */
async function build(
  { top, files, simArgs }: Design,
  sources: Sources,
  language: readonly string[],
  ports: readonly VhdlPort[],
  harness: Harness,
): Promise<Build> {
  const ours = vhdlHarness(sources.top, ports, harness);
  const { ok, text } = await TempFolder.use((folder) =>
    sources.compile(folder, language, ours, ['-e', HARNESS_MODULE]),
  );
  if (!ok) throw sources.error(text, ours);
  const paths = files.map((_, n) => `/dev/fd/${FIRST_INPUT_FD + n}`);
  const command = [
    ...sources.compileArguments(language, paths, `/dev/fd/${CODE_FD}`),
    ...['-r', HARNESS_MODULE, ...RUN_FLAGS, ...simArgs.filter((argument) => RUN_OPTION.test(argument))],
  ];
  const rename = (printed: string): string =>
    printed.replace(/\/dev\/fd\/(\d+)/g, (_, fd: string) => files[Number(fd) - FIRST_INPUT_FD] ?? OUR_FILE);
  const warned = new Set<string>();
  return (options) => {
    const log = new GhdlLog({ top, periodNs: harness.periodNs, rename, warned });
    const dump = options.dump === undefined ? [] : [`--vcd=/dev/fd/${DUMP_FD}`, '--vcd-4states'];
    const run: PipedRun = {
      top,
      command: ['ghdl', ...command, ...dump],
      code: Buffer.from(ours, 'latin1'),
      inputs: sources.contents,
      get failed() {
        return log.failed;
      },
      read: (piece, last) => log.read(piece, last),
      resetEnded: (clock) => log.resetEnded(clock),
      end: (clock) => log.error(clock),
    };
    return new PipedSimulation(run, harness.words, options);
  };
}
