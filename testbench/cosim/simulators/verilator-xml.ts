import {
  type Description,
  holdsZ,
  portOf,
  sourcesOf,
  spanOf,
  type Unit,
  type Use,
  type Variable,
} from './verilator-ports.js';

/** An element of Verilator's XML, which has no text nodes. */
interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
}

const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

function unescapeXml(text: string): string {
  return text.replace(/&(?:#(\d+)|(\w+));/g, (all, code, name) =>
    code ? String.fromCharCode(Number(code)) : (ENTITIES[name] ?? all),
  );
}

/** Every element, in document order. */
function parseXml(xml: string): Element[] {
  const all: Element[] = [];
  const open: Element[] = [];
  for (const [, closing, tag, rest] of xml.matchAll(/<(\/?)(\w+)([^>]*)>/g)) {
    if (closing) {
      open.pop();
      continue;
    }
    const pairs = Array.from(rest!.matchAll(/(\w+)="([^"]*)"/g), ([, key, value]) => [key, unescapeXml(value!)]);
    const element: Element = { tag: tag!, attributes: Object.fromEntries(pairs), children: [] };
    open.at(-1)?.children.push(element);
    all.push(element);
    if (!rest!.endsWith('/')) open.push(element);
  }
  return all;
}

/** The bits of a packed type; NaN for any other. */
function widthOf(types: ReadonlyMap<string, Element>, type: Element | undefined): number {
  if (!type) return Number.NaN;
  const inner = (of: Element): number => widthOf(types, types.get(of.attributes.sub_dtype_id ?? ''));
  switch (type.tag) {
    case 'basicdtype':
      if (type.attributes.name === 'real' || type.attributes.name === 'string') return Number.NaN;
      return spanOf(Number(type.attributes.left ?? 0), Number(type.attributes.right ?? 0));
    case 'packarraydtype': {
      const bounds = type.children[0]!.children.map((bound) =>
        Number.parseInt(bound.attributes.name!.split('h')[1]!, 16),
      );
      return spanOf(bounds[0]! | 0, bounds[1]! | 0) * inner(type);
    }
    case 'structdtype':
      return type.children.reduce((sum, member) => sum + inner(member), 0);
    case 'uniondtype':
      return Math.max(...type.children.map(inner));
    case 'refdtype':
    case 'enumdtype':
      return inner(type);
    default:
      return Number.NaN;
  }
}

function typesOf(elements: readonly Element[]): Map<string, Element> {
  return new Map(elements.filter(({ tag }) => tag.endsWith('dtype')).map((type) => [type.attributes.id!, type]));
}

function variableOf(types: ReadonlyMap<string, Element>, { attributes: { name, dir, dtype_id } }: Element): Variable {
  const type = types.get(dtype_id!);
  const { left, right } = type?.attributes ?? {};
  const bounds = left === undefined ? undefined : ([Number(left), Number(right)] as const);
  return { name: name!, direction: dir, width: widthOf(types, type), bounds };
}

/** Reads what `verilator --xml-only` wrote. */
export function readXml(xml: string): Description {
  const elements = parseXml(xml);
  const types = typesOf(elements);
  const top = elements.find(({ tag, attributes }) => tag === 'module' && attributes.topModule === '1');
  const variables = (top?.children ?? []).filter(({ tag, attributes }) => tag === 'var' && attributes.pinIndex);
  variables.sort((a, b) => Number(a.attributes.pinIndex) - Number(b.attributes.pinIndex));
  const ports = variables.map((variable) => {
    const { name, direction, width, bounds } = variableOf(types, variable);
    return portOf(top!.attributes.name!, name, direction, width, bounds);
  });
  const files = elements.filter(({ tag }) => tag === 'file').map(({ attributes }) => attributes.filename!);
  return { ports, sources: sourcesOf(files) };
}

const DIRECTIONS: Readonly<Record<string, string>> = { in: 'input', out: 'output', inout: 'inout' };
const ASSIGNMENTS = ['assign', 'assigndly', 'contassign'];

function floats({ tag, attributes, children }: Element): boolean {
  return tag === 'bufif1' || (tag === 'const' && holdsZ(attributes.name!)) || children.some(floats);
}

/** The XML does not say whether a signal is read or written, so that is told from where it stands. */
function kindOfChild({ tag, attributes, children }: Element, index: number, kind: Use['kind']): Use['kind'] {
  if (ASSIGNMENTS.includes(tag)) return index !== 1 ? 'read' : floats(children[0]!) ? 'float' : 'write';
  if (tag === 'port')
    return attributes.direction === 'out' ? 'write' : attributes.direction === 'inout' ? 'float' : 'read';
  return tag === 'concat' || index === 0 ? kind : 'read';
}

function collect(unit: Unit, element: Element, kind: Use['kind'], task: string | undefined): void {
  const { tag, attributes, children } = element;
  const { name = '', dotted } = attributes;
  if (tag === 'varref' || tag === 'varxref') unit.uses.push({ kind, name, through: dotted, task });
  if (tag === 'taskref' || tag === 'funcref') unit.uses.push({ kind: 'call', name, through: undefined, task });
  if (tag === 'instance') {
    const connections = children.flatMap(({ attributes: { name: port }, children: [value] }) =>
      value?.tag === 'varref' ? [{ port: port!, signal: value.attributes.name!.replace(/__Viftop.*/, '') }] : [],
    );
    unit.instances.push({ name, unit: attributes.defName!, connections });
  }
  const inner = tag === 'task' || tag === 'func' ? name : task;
  for (const [index, child] of children.entries()) collect(unit, child, kindOfChild(element, index, kind), inner);
}

/** The modules and interfaces in what `verilator --xml-only` wrote. */
export function xmlUnits(xml: string): Unit[] {
  const elements = parseXml(xml);
  const types = typesOf(elements);
  const directions = ({ children }: Element): Map<string, string> =>
    new Map(
      children
        .filter(({ tag }) => tag === 'modportvarref')
        .map(({ attributes }) => [attributes.name!, DIRECTIONS[attributes.direction!]!]),
    );
  return elements
    .filter(({ tag }) => tag === 'module' || tag === 'iface')
    .map(({ tag: kind, attributes, children }) => {
      const signals = children.filter(
        ({ tag, attributes: { param, localparam } }) => tag === 'var' && !param && !localparam,
      );
      const modports = children.filter(({ tag }) => tag === 'modport');
      const unit: Unit = {
        name: attributes.name!,
        variables: signals.map((signal) => variableOf(types, signal)),
        modports: new Map(modports.map((modport) => [modport.attributes.name!, directions(modport)])),
        instances: [],
        uses: [],
      };
      for (const child of children)
        if (kind === 'module' || !child.tag.startsWith('initial')) collect(unit, child, 'read', undefined);
      return unit;
    });
}
