/** Which values a checked cell imports and declares. */
import type TypeScript from '@tslab/typescript-for-tslab';
import type { CellImport } from './types.js';
import { topLevelSymbols, ts } from './typescript.js';

/** The imports that exist at run time, used in this cell or not, since a later cell may use them. */
export function importsOf(cell: TypeScript.SourceFile, checker: TypeScript.TypeChecker): CellImport[] {
  const isValue = (name: TypeScript.Identifier): boolean => {
    const alias = checker.getSymbolAtLocation(name);
    return !alias || (checker.getAliasedSymbol(alias).flags & ts.SymbolFlags.Value) !== 0;
  };
  return cell.statements.filter(ts.isImportDeclaration).flatMap(({ importClause: clause, moduleSpecifier }) => {
    const bindings: CellImport['bindings'] = [];
    const named = clause?.namedBindings;
    if (clause?.name && isValue(clause.name)) bindings.push([clause.name.text, 'default']);
    if (named && ts.isNamespaceImport(named)) bindings.push([named.name.text, null]);
    for (const { name, propertyName, isTypeOnly } of named && ts.isNamedImports(named) ? named.elements : []) {
      if (!isTypeOnly && isValue(name)) bindings.push([name.text, (propertyName ?? name).text]);
    }
    if (clause && (clause.isTypeOnly || bindings.length === 0)) return [];
    return [{ specifier: (moduleSpecifier as TypeScript.StringLiteral).text, bindings }];
  });
}

/** The top-level names of some `kind` that the cell's own code gives a value. */
export function declaredValues(cell: TypeScript.SourceFile, kind: TypeScript.SymbolFlags): string[] {
  const isAmbient = (node: TypeScript.Declaration): boolean =>
    (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient) !== 0;
  return [...topLevelSymbols(cell)]
    .filter(([, symbol]) => symbol.flags & kind && !symbol.declarations?.every(isAmbient))
    .map(([key]) => ts.unescapeLeadingUnderscores(key as TypeScript.__String));
}
