import type MagicString from 'magic-string';
import { type BinaryExpression, type Expression, type Node, type SourceFile, SyntaxKind } from 'typescript/ast';
import * as ast from 'typescript/ast/is';
import { type Checker, type Type, TypeFlags } from 'typescript/sync';

/** An expression that is tested for truth. If its value is `kept`, as on the left of `&&` it may be, the test must equal it. */
interface Condition {
  readonly node: Expression;
  readonly kept: boolean;
}

function isLogical(node: Node): node is BinaryExpression {
  if (!ast.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind === SyntaxKind.AmpersandAmpersandToken || kind === SyntaxKind.BarBarToken;
}

function testOf(node: Node): Expression | undefined {
  if (ast.isIfStatement(node) || ast.isWhileStatement(node)) return node.expression;
  if (ast.isConditionalExpression(node) || ast.isForStatement(node)) return node.condition;
  return ast.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken ? node.operand : undefined;
}

function conditionsIn(file: SourceFile): Condition[] {
  const found = new Map<Node, Condition>();
  const test = (node: Expression, kept: boolean): void => {
    if (ast.isParenthesizedExpression(node)) test(node.expression, kept);
    else if (isLogical(node)) for (const side of [node.left, node.right]) test(side, kept);
    else if (ast.isIdentifier(node) || ast.isPropertyAccessExpression(node) || ast.isCallExpression(node))
      found.set(node, found.get(node) ?? { node, kept });
  };
  const visit = (node: Node): void => {
    const tested = testOf(node);
    if (tested) test(tested, false);
    else if (isLogical(node)) test(node.left, true);
    node.forEachChild(visit);
  };
  visit(file);
  return [...found.values()];
}

function comparisonFor(type: Type, kept: boolean): string | undefined {
  const members = type.isUnionType() ? type.getTypes() : [type];
  if (members.every(({ flags }) => flags & TypeFlags.BooleanLiteral)) return '=== true';
  const onlyUndefinedIsFalse = members.every(
    (member) =>
      member.flags & (TypeFlags.Object | TypeFlags.Undefined) || (member.isStringLiteralType() && member.value),
  );
  return onlyUndefinedIsFalse && !kept ? '!== undefined' : undefined;
}

/**
 * V8 compiles `if (x)` to ten instructions that allow for any type, and `x === true` or `x !== undefined` to two. The
 * types say which is meant, so a value from an untyped caller must be checked or converted before it is tested.
 */
export function spellOutConditions(file: SourceFile, checker: Checker, text: MagicString): void {
  const conditions = conditionsIn(file);
  const types = checker.getTypeAtLocation(conditions.map(({ node }) => node));
  for (const [index, { node, kept }] of conditions.entries()) {
    const comparison = comparisonFor(types[index]!, kept);
    if (comparison) text.appendRight(node.getStart(), '(').prependLeft(node.end, ` ${comparison})`);
  }
}
