import { readFileSync } from 'node:fs';

/** A VHDL file, a character for each byte. All three texts have the same length. */
export interface VhdlSource {
  readonly file: string;
  readonly text: string;
  /** With blanks for the comments. */
  readonly code: string;
  /** That in lower case, with blanks for the literals too, so that a search finds only names and punctuation. */
  readonly bare: string;
}

/** A generic, a port or a member of a record. The subtype and the default are VHDL text. */
export interface Declaration {
  readonly name: string;
  readonly mode: string;
  readonly subtype: string;
  readonly usual: string | undefined;
}

export interface Entity {
  readonly name: string;
  readonly source: VhdlSource;
  /** The library and use clauses before it. */
  readonly context: string;
  readonly generics: readonly Declaration[];
  readonly ports: readonly Declaration[];
}

type Code = Pick<VhdlSource, 'code' | 'bare'>;

const COMMENTS_AND_LITERALS = /--.*|\/\*[\s\S]*?\*\/|"[^"\n]*"|(?<![\w)])'.'/g;
const ENTITY = /\bentity\s+(\w+)\s+is\b/dg;
const DECLARATION =
  /^\s*(?:(?:signal|constant)\s+)?([^:]+?)\s*:\s*(?:(in|out|inout|buffer|linkage)\s+)?(.+?)\s*(?::=(.+))?$/ds;

export function readVhdl(file: string): VhdlSource {
  // GHDL refuses a byte order mark.
  const text = readFileSync(file, 'latin1').replace(/^\xef\xbb\xbf/, '');
  const blank = (found: string): string => ' '.repeat(found.length);
  const code = text.replace(COMMENTS_AND_LITERALS, (found) => (/^["']/.test(found) ? found : blank(found)));
  const bare = code.replace(COMMENTS_AND_LITERALS, (found) => `"${blank(found).slice(2)}"`).toLowerCase();
  return { file, text, code, bare };
}

/** Reads `a, b : in t := 0; c : u`, from `start` to the end or to a parenthesis that it did not open. */
export function declarationsAt({ code, bare }: Code, start: number): { found: Declaration[]; end: number } {
  const found: Declaration[] = [];
  let [from, depth] = [start, 0];
  for (let at = start; ; at++) {
    if (bare[at] === '(') depth++;
    if (bare[at] === ')') depth--;
    const last = depth < 0 || at >= bare.length;
    if (!last && !(depth === 0 && bare[at] === ';')) continue;
    found.push(...declarationsOf({ code: code.slice(from, at), bare: bare.slice(from, at) }));
    if (last) return { found, end: at + 1 };
    from = at + 1;
  }
}

function declarationsOf({ code, bare }: Code): Declaration[] {
  const match = DECLARATION.exec(bare);
  if (!match || /^\s*(type|package|function|procedure|pure|impure)\b/.test(bare)) return [];
  const [, names, , subtype, usual] = match.indices!.map(
    (span) =>
      span &&
      code
        .slice(...span)
        .replace(/[\r\n]/g, ' ')
        .trim(),
  );
  return names!.split(',').map((name) => ({ name: name.trim(), mode: match[2] ?? 'in', subtype: subtype!, usual }));
}

function contextBefore({ code, bare }: VhdlSource, end: number): string {
  const statements = bare.slice(0, end).split(';');
  let start = end - statements.pop()!.length;
  while (/^\s*(library|use|context)\b/.test(statements.at(-1) ?? '')) start -= statements.pop()!.length + 1;
  return code.slice(start, end).replace(/\s+/g, ' ').trim();
}

export function entityNames(sources: readonly VhdlSource[]): string[] {
  return sources.flatMap(({ code, bare }) =>
    Array.from(bare.matchAll(ENTITY), ({ indices }) => code.slice(...indices![1]!)),
  );
}

/** Of two entities with one name the later counts, as it does for GHDL. */
export function findEntity(sources: readonly VhdlSource[], name: string): Entity | undefined {
  for (const source of [...sources].reverse()) {
    const match = [...source.bare.matchAll(ENTITY)].reverse().find(([, found]) => found === name.toLowerCase());
    if (!match) continue;
    let at = match.index + match[0].length;
    const clause = (keyword: string): Declaration[] => {
      const opening = new RegExp(`^[\\s;]*${keyword}\\s*\\(`).exec(source.bare.slice(at));
      if (!opening) return [];
      const { found, end } = declarationsAt(source, at + opening[0].length);
      at = end;
      return found;
    };
    return {
      name,
      source,
      context: contextBefore(source, match.index),
      generics: clause('generic'),
      ports: clause('port'),
    };
  }
  return undefined;
}

function namesIn({ bare }: VhdlSource, pattern: RegExp): string[] {
  return Array.from(bare.matchAll(pattern), ([, name]) => name!);
}

/**
 * The library of each source. It is `mylib` where some file names a unit of that source as `mylib.unit`, and sources that
 * take one another's units from `work` share a library. The rest go with the top entity.
 */
export function librariesOf(sources: readonly VhdlSource[], top: VhdlSource): Map<VhdlSource, string> {
  const homes = new Map<string, VhdlSource>();
  for (const source of sources) {
    for (const unit of namesIn(source, /\b(?:entity|package|context)\s+(\w+)\s+is\b/g)) homes.set(unit, source);
  }
  const homesOf = (source: VhdlSource, pattern: RegExp): VhdlSource[] =>
    namesIn(source, pattern).flatMap((unit) => homes.get(unit) ?? []);
  const sameLibrary = /\b(?:work\s*\.\s*|architecture\s+\w+\s+of\s+|package\s+body\s+)(\w+)/g;
  const uses = new Map(sources.map((source) => [source, homesOf(source, sameLibrary)]));
  const libraries = new Map<VhdlSource, string>();
  const place = (source: VhdlSource, library: string): void => {
    if (libraries.has(source)) return;
    libraries.set(source, library);
    for (const used of uses.get(source)!) place(used, library);
    for (const other of sources) if (uses.get(other)!.includes(source)) place(other, library);
  };
  for (const source of sources) {
    const named = namesIn(source, /\blibrary\s+([\w\s,]+);/g).flatMap((list) => list.split(/[\s,]+/));
    for (const library of named.filter((name) => !['', 'ieee', 'std', 'work'].includes(name))) {
      for (const home of homesOf(source, new RegExp(`\\b${library}\\s*\\.\\s*(\\w+)`, 'g'))) place(home, library);
    }
  }
  place(top, 'work');
  // A component is bound to the entity of that name in the library of its user.
  for (const [source, library] of libraries) {
    for (const home of homesOf(source, /\bcomponent\s+(\w+)/g)) place(home, library);
  }
  return new Map(sources.map((source) => [source, libraries.get(source) ?? libraries.get(top)!]));
}
