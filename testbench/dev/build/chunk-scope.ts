import MagicString from 'magic-string';
import { parseAst } from 'rolldown/parseAst';

/**
 * V8 assumes that a module's functions, classes and imports may be reassigned, and checks each at every use. Inside a
 * function it sees that they are not, so this moves the body of a chunk into one.
 */
export function inOwnScope(code: string): string {
  const text = new MagicString(code);
  const imports: string[] = [];
  const imported: string[] = [];
  const exported = new Set<string>();
  const exports: string[] = [];
  for (const node of parseAst(code).body) {
    if (node.type === 'ImportDeclaration') {
      imports.push(code.slice(node.start, node.end));
      imported.push(...node.specifiers.map(({ local }) => local.name));
      text.remove(node.start, node.end);
    } else if (node.type === 'ExportNamedDeclaration') {
      exports.push(code.slice(node.start, node.end));
      for (const { local } of node.specifiers) exported.add(code.slice(local.start, local.end));
      text.remove(node.start, node.end);
    }
  }
  const inputs = imported.join(', ');
  const outputs = [...exported].filter((name) => !imported.includes(name)).join(', ');
  const scope = `const { ${outputs} } = ((${inputs}) => {\n${text}\nreturn { ${outputs} };\n})(${inputs});`;
  return [...imports, scope, ...exports].join('\n');
}
