/**
 * Turns a checked cell into the body of an async function. Top-level declarations become assignments to names that
 * the executor provides, so every cell reads and writes the same variable and no reference needs rewriting.
 */
import type TypeScript from '@tslab/typescript-for-tslab';
import { type CellHelpers, HELPERS } from './types.js';
import { ts } from './typescript.js';

type Node = TypeScript.Node;
type Expression = TypeScript.Expression;
type Statement = TypeScript.Statement;
type Context = TypeScript.TransformationContext;

const f = ts.factory;
const helper = (name: keyof CellHelpers): Expression =>
  f.createPropertyAccessExpression(f.createIdentifier(HELPERS), name);
const call = (name: keyof CellHelpers, ...args: Expression[]): Expression =>
  f.createCallExpression(helper(name), undefined, args);
const statementOf = (expression: Expression): Statement =>
  f.createExpressionStatement(f.createParenthesizedExpression(expression));
const placed = <T extends Node>(node: T, original: Node): T => ts.setSourceMapRange(node, original);

/** A `try` whose `catch` lets an interrupt through, so that a loop around it does not go on to its next turn. */
function passingInterrupts(node: TypeScript.TryStatement, clause: TypeScript.CatchClause): Statement {
  const before = f.createIdentifier(`${HELPERS}before`);
  const declaration = f.createVariableDeclaration(before, undefined, undefined, helper('interrupts'));
  const block = f.createBlock([statementOf(call('resume', before, f.createVoidZero())), clause.block], true);
  const guarded = f.updateCatchClause(clause, clause.variableDeclaration, block);
  return f.createBlock(
    [
      f.createVariableStatement(undefined, f.createVariableDeclarationList([declaration], ts.NodeFlags.Const)),
      f.updateTryStatement(node, node.tryBlock, guarded, node.finallyBlock),
    ],
    true,
  );
}

/** Routes `import()` and `import.meta` to the executor, and lets an interrupt end the code at any `await`. */
function withHelpers(file: TypeScript.SourceFile, context: Context): TypeScript.SourceFile {
  let awaits = 0;
  const visit = (original: Node): Node => {
    const awaitsBefore = awaits;
    const node = ts.visitEachChild(original, visit, context);
    if (ts.isTryStatement(node) && node.catchClause && awaits > awaitsBefore) {
      return passingInterrupts(node, node.catchClause);
    }
    if (ts.isAwaitExpression(node)) {
      awaits++;
      return call('resume', helper('interrupts'), node);
    }
    if (ts.isForOfStatement(node) && node.awaitModifier) {
      awaits++;
      const values = call('iterate', node.expression);
      return f.updateForOfStatement(node, node.awaitModifier, node.initializer, values, node.statement);
    }
    if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) return helper('meta');
    if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      return placed(call('import', node.arguments[0]), node);
    }
    return node;
  };
  return ts.visitEachChild(file, visit, context);
}

/** The pattern of a declaration as the left side of an assignment. */
function target(name: TypeScript.BindingName): Expression {
  if (ts.isIdentifier(name)) return name;
  const withDefault = ({ name, initializer }: TypeScript.BindingElement): Expression =>
    initializer ? f.createAssignment(target(name), initializer) : target(name);
  if (ts.isArrayBindingPattern(name)) {
    return f.createArrayLiteralExpression(
      name.elements.map((element) => {
        if (ts.isOmittedExpression(element)) return element;
        return element.dotDotDotToken ? f.createSpreadElement(target(element.name)) : withDefault(element);
      }),
    );
  }
  return f.createObjectLiteralExpression(
    name.elements.map((element) => {
      if (element.dotDotDotToken) return f.createSpreadAssignment(target(element.name));
      const key = element.propertyName ?? (element.name as TypeScript.Identifier);
      return f.createPropertyAssignment(key, withDefault(element));
    }),
  );
}

const isVar = (node: Node | undefined): node is TypeScript.VariableDeclarationList =>
  node !== undefined && ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped);

/** `var x` without a value leaves x alone; `let x` empties it. */
function assignments(list: TypeScript.VariableDeclarationList): Expression {
  const steps = list.declarations
    .filter(({ initializer }) => initializer || !isVar(list))
    .map((node) => placed(f.createAssignment(target(node.name), node.initializer ?? f.createVoidZero()), node));
  return steps.length > 0 ? f.createCommaListExpression(steps) : f.createVoidZero();
}

/** A `var` inside a top-level block or loop belongs to the top level too. */
function withoutVar(statement: Statement, context: Context): Statement {
  const visit = (node: Node): Node => {
    if (ts.isFunctionLike(node) || ts.isClassLike(node)) return node;
    if (ts.isVariableStatement(node) && isVar(node.declarationList)) {
      return statementOf(assignments(node.declarationList));
    }
    const loopsOver = ts.isForOfStatement(node) || ts.isForInStatement(node);
    const child = (inner: Node): Node => {
      if (!isVar(inner)) return visit(inner);
      return loopsOver ? target(inner.declarations[0].name) : assignments(inner);
    };
    return ts.visitEachChild(node, child, context);
  };
  return visit(statement) as Statement;
}

function asFunctionBody(file: TypeScript.SourceFile, context: Context, last: Statement | undefined): Statement[] {
  const hoisted: Statement[] = [];
  const body: Statement[] = [];
  for (const node of file.statements) {
    const original = ts.getOriginalNode(node);
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) continue;
    if (ts.isFunctionDeclaration(node)) {
      if (!node.name || !node.body) continue;
      const async = node.modifiers?.filter((m): m is TypeScript.Modifier => m.kind === ts.SyntaxKind.AsyncKeyword);
      const { asteriskToken: star, parameters, body: block } = node;
      const value = f.createFunctionExpression(async, star, undefined, undefined, parameters, undefined, block);
      hoisted.push(statementOf(f.createAssignment(node.name, value)));
    } else if (ts.isClassDeclaration(node)) {
      const value = f.createClassExpression(undefined, node.name, undefined, node.heritageClauses, node.members);
      body.push(statementOf(node.name ? f.createAssignment(node.name, value) : value));
    } else if (ts.isVariableStatement(node)) {
      // An enum or a namespace that is declared again starts empty.
      const isFilledIn = ts.isEnumDeclaration(original) || ts.isModuleDeclaration(original);
      const reset = isFilledIn && f.createAssignment(original.name, f.createVoidZero());
      body.push(statementOf(reset || assignments(node.declarationList)));
    } else if (ts.isExportAssignment(node)) {
      body.push(statementOf(node.expression));
    } else if (ts.isExpressionStatement(node) && original === last) {
      body.push(placed(f.createReturnStatement(f.createParenthesizedExpression(node.expression)), node));
    } else {
      body.push(withoutVar(node, context));
    }
  }
  return [...hoisted, ...body];
}

export function emitCell(program: TypeScript.Program, cell: TypeScript.SourceFile): { body: string; mappings: string } {
  const last = cell.statements.filter((node) => !ts.isEmptyStatement(node)).at(-1);
  const value = last && ts.isExpressionStatement(last) ? last : undefined;
  const transform = (context: Context) => (file: TypeScript.SourceFile) =>
    f.updateSourceFile(file, asFunctionBody(withHelpers(file, context), context, value));
  const output = { body: '', mappings: '' };
  const write = (name: string, text: string): void => {
    if (name.endsWith('.map')) output.mappings = (JSON.parse(text) as { mappings: string }).mappings;
    else output.body = text.replace(/\/\/# sourceMappingURL=.*$/, '').replace(/^#!/, '//');
  };
  program.emit(cell, write, undefined, false, { after: [transform] });
  return output;
}
