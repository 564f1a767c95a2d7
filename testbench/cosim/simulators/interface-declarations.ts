import { InputError } from '../../../waves/files/input-error.js';
import { didYouMean } from '../../../waves/files/suggest.js';
import type { Design } from './simulator.js';
import { COMMENTS_AND_STRINGS } from './source-text.js';

export const PROBE_MODULE = 'g2bus_probe';

/** A port of the top module that is a SystemVerilog interface, as its source declares it. */
export interface DeclaredInterface {
  readonly name: string;
  /** In the list of ports. Verilator finds the type of a generic interface only if it is connected in that place. */
  readonly position: number;
  readonly type: string;
  readonly modport: string | undefined;
  /** Each value is a Verilog expression. */
  readonly parameters: Readonly<Record<string, string>>;
}

/** A module's or an interface's text, after its name. */
interface Definition {
  readonly parameterList: string;
  readonly portList: string;
  readonly body: string;
}

const NAME = '[A-Za-z_][\\w$]*';
const LIFETIME = '(?:(?:automatic|static)\\s+)?';
const TYPED_PORT = new RegExp(`^(${NAME})(?:\\s*\\.\\s*(${NAME}))?\\s+(${NAME})\\s*(\\[.*)?$`, 's');
const BARE_PORT = new RegExp(`^(${NAME})\\s*(\\[.*)?$`, 's');

/** Splits at each separator that is outside all brackets. */
function split(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: character, index } of text.matchAll(/[()[\]{},;]/g)) {
    if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character)) depth--;
    else if (character === separator && depth === 0) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}

function definitionOf(text: string): Definition {
  const [header = '', ...statements] = split(text.replace(/^(\s*import\b[^;]*;)+/, ''), ';');
  // A mark after each closing bracket, of which only those of the two lists are outside all others.
  const lists = split(header.replaceAll(')', '),'), ',').map((list) => list.replaceAll('),', ')'));
  const inside = (opening: RegExp): string =>
    lists
      .find((list) => opening.test(list))
      ?.replace(opening, '')
      .slice(0, -1) ?? '';
  return { parameterList: inside(/^#\s*\(/), portList: inside(/^\(/), body: statements.join(';') };
}

function definitions(source: string, keyword: 'module' | 'interface'): Map<string, string> {
  const opening = `(?<!(?:virtual|[(,])\\s*)\\b${keyword}\\s+${LIFETIME}(?!class\\b)(${NAME})`;
  const found = source.matchAll(new RegExp(`${opening}((?:(?!\\bendmodule\\b)[\\s\\S])*?)\\bend${keyword}\\b`, 'g'));
  return new Map(Array.from(found, ([, name, text]) => [name!, text!]));
}

function parameterNames({ parameterList, body }: Definition): string[] {
  const inBody = Array.from(body.matchAll(/\bparameter\b([^;]*)/g), ([, list]) => list!);
  const declarations = [parameterList, ...inBody].flatMap((list) => split(list, ','));
  return declarations.flatMap(
    (text) => new RegExp(`(${NAME})\\s*(?:\\[[^=]*)?$`).exec(text.split('=')[0]!.replace(/\[.*?\]/g, ' '))?.[1] ?? [],
  );
}

/** In the list of ports, or in the body if the list has only names. */
function interfacePortsOf(
  top: string,
  { portList, body }: Definition,
  types: ReadonlyMap<string, string>,
): Omit<DeclaredInterface, 'parameters'>[] {
  const listed = split(portList, ',');
  const lists = listed.every((item) => BARE_PORT.test(item))
    ? split(body, ';').map((statement) => split(statement, ','))
    : [listed];
  return lists.flatMap((items) => {
    let type: string | undefined;
    let modport: string | undefined;
    return items.flatMap((item) => {
      const bare = BARE_PORT.exec(item);
      const typed = TYPED_PORT.exec(item);
      if (!bare) [type, modport] = [typed?.[1], typed?.[2]];
      const [name, dimensions] = bare?.slice(1) ?? typed?.slice(3) ?? [];
      if (name === undefined || type === undefined || !(type === 'interface' || types.has(type))) return [];
      if (dimensions)
        throw new InputError(
          `${top}: port ${name} is an array of interfaces. Wrap the design in a module that has a port for each.`,
        );
      const position = listed.findIndex((each) => each.split(/[^\w$]+/).at(-1) === name);
      return [{ name, position, modport, type: type === 'interface' ? onlyFit(top, name, modport, types) : type }];
    });
  });
}

function onlyFit(top: string, port: string, modport: string | undefined, types: ReadonlyMap<string, string>): string {
  const fits = [...types].filter(
    ([, text]) => !modport || text.match(/\bmodport\b[^;]*/g)?.some((list) => list.split(/[^\w$]+/).includes(modport)),
  );
  if (fits.length === 1) return fits[0]![0];
  throw new InputError(
    `${top}: port ${port} is a generic interface, and ${fits.length} interfaces fit it. Declare it with the name of one.`,
  );
}

/**
 * Finds the top module's interface ports in the preprocessed source, and deals out the parameters: `b.WIDTH` goes to the
 * interface on port `b`, and `WIDTH` to all that have one. The design that is returned keeps the top module's own.
 */
export function declaredInterfaces(
  design: Design,
  preprocessed: string,
): { design: Design; declared: DeclaredInterface[] } {
  const { top } = design;
  const source = preprocessed.replace(COMMENTS_AND_STRINGS, ' ').replace(/\(\*(?!\s*\))[\s\S]*?\*\)/g, ' ');
  const types = definitions(source, 'interface');
  const module = definitionOf(definitions(source, 'module').get(top) ?? '');
  const given = Object.entries(design.parameters);
  const own = parameterNames(module);
  const known = [...own];
  const declared = interfacePortsOf(top, module, types).map((port) => {
    const names = parameterNames(definitionOf(types.get(port.type)!));
    known.push(...names.flatMap((name) => [name, `${port.name}.${name}`]));
    const values = names.flatMap((name) => {
      const value = design.parameters[`${port.name}.${name}`] ?? design.parameters[name];
      return value === undefined ? [] : [[name, value] as const];
    });
    return { ...port, parameters: Object.fromEntries(values) };
  });
  const [unknown] = given.find(([name]) => !known.includes(name)) ?? [];
  if (unknown && declared.length > 0)
    throw new InputError(`Neither ${top} nor its interfaces have a parameter ${unknown}${didYouMean(unknown, known)}`);
  return {
    design: { ...design, parameters: Object.fromEntries(given.filter(([name]) => own.includes(name))) },
    declared,
  };
}

/** What stands between a module's name and its instance's. */
export function overrides(parameters: Readonly<Record<string, string>>): string {
  const values = Object.entries(parameters).map(([name, value]) => `.${name}(${value})`);
  return values.length > 0 ? ` #(${values.join(', ')})` : '';
}

/** A module that holds the design as `dut`, and the interface of port n as `interfaceN`. */
export function probeModule({ top, parameters }: Design, declared: readonly DeclaredInterface[]): string {
  const instances = declared.map((port, n) => `${port.type}${overrides(port.parameters)} interface${n} ();\n`);
  const connections: string[] = [];
  for (const [n, { position }] of declared.entries()) connections[position] = `interface${n}`;
  return `module ${PROBE_MODULE};\n${instances.join('')}${top}${overrides(parameters)} dut (${connections.join(', ')});\nendmodule\n`;
}
