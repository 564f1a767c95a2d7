import type MagicString from 'magic-string';
import {
  type ClassDeclaration,
  type Node,
  type PropertyDeclaration,
  type SourceFile,
  SyntaxKind,
} from 'typescript/ast';
import * as ast from 'typescript/ast/is';

/** Keeps what was private out of JSON and snapshots. Much of it is circular. */
const TO_JSON = "toJSON() { return Object.fromEntries(Object.entries(this).filter(([key]) => !key.includes('$'))); }";

function hasPrivateField({ members }: ClassDeclaration): boolean {
  return members.some((member) => ast.isPropertyDeclaration(member) && ast.isPrivateIdentifier(member.name));
}

function isSetByConstructor({ initializer, modifiers }: PropertyDeclaration): boolean {
  return !initializer && modifiers?.some(({ kind }) => kind === SyntaxKind.ReadonlyKeyword) === true;
}

/**
 * A field that is declared first and set later has held `undefined`, so V8 checks its type at every read. This drops
 * the declarations of read-only fields. A `#private` one must be declared, so those become plain fields, `Class$name`.
 */
export function plainFields(file: SourceFile, text: MagicString): void {
  const visit = (node: Node, owner: string): void => {
    if (ast.isClassDeclaration(node) && hasPrivateField(node)) text.appendRight(node.end - 1, TO_JSON);
    if (ast.isPropertyDeclaration(node) && isSetByConstructor(node)) text.remove(node.getStart(), node.end);
    else if (ast.isPrivateIdentifier(node)) text.update(node.getStart(), node.getStart() + 1, `${owner}$`);
    else node.forEachChild((child) => visit(child, ast.isClassDeclaration(node) ? node.name!.text : owner));
  };
  visit(file, '');
}
