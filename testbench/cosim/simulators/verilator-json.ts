import { InputError } from '../../../waves/files/input-error.js';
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

/** The fields that we read of a node of Verilator's tree. One that ends in `p` holds children, or a node's `addr`. */
interface TreeNode {
  readonly type: string;
  readonly name: string;
  readonly origName?: string;
  readonly addr: string;
  readonly direction?: string;
  readonly varType?: string;
  readonly keyword?: string;
  readonly range?: string;
  readonly declRange?: string;
  readonly packed?: boolean;
  readonly isParam?: boolean;
  readonly dotted?: string;
  readonly access?: string;
  readonly modp?: string;
  readonly modVarp?: string;
  readonly pinsp?: readonly TreeNode[];
  readonly exprp?: readonly TreeNode[];
  readonly dtypep?: string;
  readonly refDTypep?: string;
  readonly modulesp?: readonly TreeNode[];
  readonly stmtsp?: readonly TreeNode[];
  readonly membersp?: readonly TreeNode[];
}

interface Meta {
  readonly files: Readonly<Record<string, { readonly filename: string }>>;
}

type Types = ReadonlyMap<string | undefined, TreeNode>;

const PACKED_KEYWORDS = ['logic', 'bit', 'byte', 'shortint', 'int', 'longint', 'integer', 'time'];
const C_ESCAPES: Readonly<Record<string, number>> = { a: 7, v: 11 };

/** Verilator quotes text as C does, with octal escapes that JSON lacks. */
function parse<Result>(text: string, visit?: (value: Partial<TreeNode> | null) => void): Result {
  const json = text.replace(/\\([0-7]{1,3}|.)/g, (all, code: string) => {
    const byte = C_ESCAPES[code] ?? Number.parseInt(code, 8);
    return Number.isNaN(byte) ? all : `\\u${byte.toString(16).padStart(4, '0')}`;
  });
  try {
    return JSON.parse(json, (_, value) => {
      visit?.(value);
      return value;
    });
  } catch (error) {
    throw unreadable((error as Error).message);
  }
}

function unreadable(why: string): InputError {
  return new InputError(`Cannot read Verilator's description of the design (${why}). Try --sim icarus.`);
}

function boundsOf(range: string | undefined): [number, number] | undefined {
  const match = /(-?\d+):(-?\d+)/.exec(range ?? '');
  return match ? [Number(match[1]), Number(match[2])] : undefined;
}

function withoutTypedefs(types: Types, address: string | undefined): TreeNode | undefined {
  const type = types.get(address);
  return type?.type === 'REFDTYPE' ? withoutTypedefs(types, type.refDTypep) : type;
}

/** The bits of a packed type; NaN for any other. */
function widthOf(types: Types, address: string | undefined): number {
  const type = withoutTypedefs(types, address);
  const members = (): number[] => (type?.membersp ?? []).map(({ refDTypep }) => widthOf(types, refDTypep));
  switch (type?.type) {
    case 'BASICDTYPE':
      return PACKED_KEYWORDS.includes(type.keyword ?? '') ? spanOf(...(boundsOf(type.range) ?? [0, 0])) : Number.NaN;
    case 'PACKARRAYDTYPE':
      return spanOf(...(boundsOf(type.declRange) ?? [0, Number.NaN])) * widthOf(types, type.refDTypep);
    case 'STRUCTDTYPE':
      return type.packed ? members().reduce((sum, width) => sum + width, 0) : Number.NaN;
    case 'UNIONDTYPE':
      return type.packed ? Math.max(...members()) : Number.NaN;
    case 'ENUMDTYPE':
      return widthOf(types, type.refDTypep);
    default:
      return Number.NaN;
  }
}

/** An interface that the module itself instantiates has a variable too, whose name is made up. */
function isPort({ type, name, origName = name, direction = 'NONE', varType }: TreeNode): boolean {
  return (
    type === 'VAR' && (direction !== 'NONE' || (varType === 'IFACEREF' && !`${name} ${origName}`.includes('__Viftop')))
  );
}

function variableOf(types: Types, { name, direction = 'NONE', dtypep }: TreeNode): Variable {
  const bounds = boundsOf(withoutTypedefs(types, dtypep)?.range);
  return {
    name,
    direction: direction === 'NONE' ? undefined : direction.toLowerCase(),
    width: widthOf(types, dtypep),
    bounds,
  };
}

/** Reads the two files that `verilator --json-only` wrote. */
export function readJson(top: string, tree: string, meta: string): Description {
  const types = new Map<string | undefined, TreeNode>();
  const netlist = parse<TreeNode>(
    tree,
    (node) => node?.type?.endsWith('DTYPE') && types.set(node.addr, node as TreeNode),
  );
  const module = netlist.modulesp?.find(({ type, name }) => type === 'MODULE' && name === top);
  if (!module) throw unreadable(`it has no module ${top}`);
  const ports = (module.stmtsp ?? []).filter(isPort).map((port) => {
    const { name, direction, width, bounds } = variableOf(types, port);
    return portOf(top, name, direction, width, bounds);
  });
  return { ports, sources: sourcesOf(Object.values(parse<Meta>(meta).files).map(({ filename }) => filename)) };
}

function childrenOf(node: TreeNode): TreeNode[] {
  return Object.values(node).filter(Array.isArray).flat();
}

function floats(node: TreeNode): boolean {
  return node.type === 'BUFIF1' || (node.type === 'CONST' && holdsZ(node.name)) || childrenOf(node).some(floats);
}

/** `written` is the kind of a write in this place. */
function collect(unit: Unit, nodes: Types, node: TreeNode, written: Use['kind'], task: string | undefined): void {
  const { type, name, dotted, access } = node;
  if (type === 'VARREF' || type === 'VARXREF')
    unit.uses.push({ kind: access === 'RD' ? 'read' : written, name, through: dotted, task });
  if (type === 'TASKREF' || type === 'FUNCREF') unit.uses.push({ kind: 'call', name, through: undefined, task });
  if (type === 'CELL') {
    const connections = (node.pinsp ?? []).flatMap(({ modVarp, exprp: [value] = [] }) =>
      value?.type === 'VARREF'
        ? [{ port: nodes.get(modVarp)?.name ?? '', signal: value.name.replace(/__Viftop.*/, '') }]
        : [],
    );
    unit.instances.push({ name, unit: nodes.get(node.modp)?.name ?? '', connections });
  }
  const floating = type.startsWith('ASSIGN')
    ? floats(node)
    : type === 'PIN' && nodes.get(node.modVarp)?.direction === 'INOUT';
  const inner = type === 'TASK' || type === 'FUNC' ? name : task;
  for (const child of childrenOf(node)) collect(unit, nodes, child, floating ? 'float' : written, inner);
}

/** The modules and interfaces in the tree that `verilator --json-only` wrote. */
export function jsonUnits(tree: string): Unit[] {
  const nodes = new Map<string | undefined, TreeNode>();
  const netlist = parse<TreeNode>(tree, (node) => node?.addr && nodes.set(node.addr, node as TreeNode));
  const directions = (modport: TreeNode): Map<string, string> =>
    new Map(
      childrenOf(modport).flatMap(({ name, direction }) =>
        direction ? [[name, direction.toLowerCase()] as const] : [],
      ),
    );
  return (netlist.modulesp ?? []).map(({ type: kind, name, stmtsp = [] }) => {
    const unit: Unit = {
      name,
      variables: stmtsp
        .filter(({ type, isParam }) => type === 'VAR' && !isParam)
        .map((signal) => variableOf(nodes, signal)),
      modports: new Map(
        stmtsp.filter(({ type }) => type === 'MODPORT').map((modport) => [modport.name, directions(modport)]),
      ),
      instances: [],
      uses: [],
    };
    for (const child of stmtsp)
      if (kind === 'MODULE' || !child.type.startsWith('INITIAL')) collect(unit, nodes, child, 'write', undefined);
    return unit;
  });
}
