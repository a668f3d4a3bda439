/** Checks and compiles the cells of one notebook, each in the scope that the earlier ones left. */
import path from 'node:path';
import type TypeScript from '@tslab/typescript-for-tslab';
import { asIntended, complete, inspect, isComplete } from './assist.js';
import { declaredValues, importsOf } from './bindings.js';
import { emitCell } from './emit.js';
import { Scope } from './scope.js';
import type { Compiler, Diagnostic } from './types.js';
import { ts } from './typescript.js';
import { Workspace } from './workspace.js';

export function createCompiler(folder: string): Compiler {
  const workspace = new Workspace(folder);
  const scope = new Scope();
  let pending: TypeScript.SourceFile | undefined;

  function open(code: string): [TypeScript.Program, TypeScript.SourceFile] {
    const { program, file } = workspace.withCell(code);
    program.getTypeChecker(); // binds the file
    scope.surround(file);
    return [program, file];
  }

  function describe(
    file: TypeScript.SourceFile,
    { start = 0, length = 0, messageText }: TypeScript.Diagnostic,
  ): Diagnostic {
    const { line, character } = file.getLineAndCharacterOfPosition(start);
    return {
      file: file.fileName === workspace.cellName ? undefined : path.relative(folder, file.fileName),
      line: line + 1,
      column: character + 1,
      length,
      lineText: file.text.slice(start - character, file.getLineEndOfPosition(start)),
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    };
  }

  function check(program: TypeScript.Program, root: TypeScript.SourceFile): Diagnostic[] {
    return workspace.sourcesBehind(program, root).flatMap((file) => {
      const syntax = program.getSyntacticDiagnostics(file);
      return (syntax.length > 0 ? syntax : program.getSemanticDiagnostics(file)).map((found) => describe(file, found));
    });
  }

  return {
    compile(code) {
      const source = asIntended(code);
      pending = undefined;
      const [program, file] = open(source);
      const diagnostics = check(program, file);
      if (diagnostics.length > 0) return { diagnostics };
      pending = file;
      const imports = importsOf(file, program.getTypeChecker());
      const names = {
        declares: declaredValues(file, ts.SymbolFlags.Value),
        vars: declaredValues(file, ts.SymbolFlags.FunctionScopedVariable),
        mentions: scope.mentionedIn(file),
      };
      return { cell: { source, imports, ...names, ...emitCell(program, file) } };
    },
    commit(unreached) {
      if (!pending) return;
      scope.add(pending, unreached);
      workspace.carryOver(pending);
      pending = undefined;
    },
    checkScript(name) {
      const { program, file } = workspace.withScript(name);
      return check(program, file);
    },
    complete: (code, position) => complete(...open(code), position),
    inspect(code, position) {
      workspace.loadDocumentation();
      return inspect(...open(code), position);
    },
    isComplete,
  };
}
