import { posix } from 'node:path';
import type MagicString from 'magic-string';
import type { Node, SourceFile } from 'typescript/ast';
import * as ast from 'typescript/ast/is';

/** Loads the compiled form of a source file. */
export type Loader = (path: string) => Promise<Record<string, unknown>>;

const CONSTANT_NAME = /^[A-Z][A-Z0-9_]*$/;

async function importedConstants(file: SourceFile, load: Loader): Promise<Map<string, unknown>> {
  const constants = new Map<string, unknown>();
  for (const statement of file.statements) {
    if (!ast.isImportDeclaration(statement) || !ast.isStringLiteral(statement.moduleSpecifier)) continue;
    const from = statement.moduleSpecifier.text;
    const bindings = statement.importClause?.namedBindings;
    if (!from.startsWith('.') || !bindings || !ast.isNamedImports(bindings)) continue;
    for (const { name, propertyName = name } of bindings.elements) {
      if (!CONSTANT_NAME.test(name.text)) continue;
      constants.set(name.text, (await load(posix.join(posix.dirname(file.fileName), from)))[propertyName.text]);
    }
  }
  return constants;
}

/** Puts the numbers in place of imported constants such as `TS` and `BUS.tt.shift`, which V8 would load at each use. */
export async function inlineConstants(file: SourceFile, load: Loader, text: MagicString): Promise<void> {
  const constants = await importedConstants(file, load);
  const valueAt = (node: Node): unknown => {
    if (ast.isIdentifier(node)) return constants.get(node.text);
    if (!ast.isPropertyAccessExpression(node)) return undefined;
    return (valueAt(node.expression) as Record<string, unknown> | undefined)?.[node.name.text];
  };
  const visit = (node: Node): void => {
    if (ast.isImportDeclaration(node) || ast.isTypeNode(node) || ast.isShorthandPropertyAssignment(node)) return;
    const value = valueAt(node);
    if (typeof value === 'number') text.update(node.getStart(), node.end, `(${value})`);
    else node.forEachChild((child) => void (child !== (node as { name?: Node }).name && visit(child)));
  };
  visit(file);
}
