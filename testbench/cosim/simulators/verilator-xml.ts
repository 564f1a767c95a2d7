import { type Description, portOf, sourcesOf, spanOf } from './verilator-ports.js';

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

/** Reads what `verilator --xml-only` wrote. */
export function readXml(xml: string): Description {
  const elements = parseXml(xml);
  const types = new Map(elements.filter(({ tag }) => tag.endsWith('dtype')).map((type) => [type.attributes.id!, type]));
  const top = elements.find(({ tag, attributes }) => tag === 'module' && attributes.topModule === '1');
  const variables = (top?.children ?? []).filter(({ tag, attributes }) => tag === 'var' && attributes.pinIndex);
  variables.sort((a, b) => Number(a.attributes.pinIndex) - Number(b.attributes.pinIndex));
  const ports = variables.map(({ attributes: { name, dir, dtype_id } }) => {
    const type = types.get(dtype_id!);
    const { left, right } = type?.attributes ?? {};
    const bounds = left === undefined ? undefined : ([Number(left), Number(right)] as const);
    return portOf(top!.attributes.name!, name!, dir, widthOf(types, type), bounds);
  });
  const files = elements.filter(({ tag }) => tag === 'file').map(({ attributes }) => attributes.filename!);
  return { ports, sources: sourcesOf(files) };
}
