/** The files that a cell is checked against. Each is parsed once, and the user's own again when it changes. */
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type TypeScript from '@tslab/typescript-for-tslab';
import { compilerPath, DIST, isUsers, ownModule } from '../packages.js';
import { GLOBALS } from './globals.js';
import { internals, ts } from './typescript.js';

const OPTIONS: TypeScript.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts'],
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  customConditions: ['node'],
  types: [],
  allowImportingTsExtensions: true,
  allowJs: true,
  resolveJsonModule: true,
  esModuleInterop: true,
  preserveConstEnums: true,
  strictBindCallApply: true,
  skipLibCheck: true,
  sourceMap: true,
  removeComments: true,
  suppressOutputPathCheck: true,
  newLine: ts.NewLineKind.LineFeed,
};

const NODE_TYPES = compilerPath(pathToFileURL(createRequire(import.meta.url).resolve('@types/node/package.json')).href);

/** The type of a longer JSON file would take minutes and gigabytes to infer, so it is `any`, as that of `null` is. */
const LONGEST_TYPED_JSON = 200_000;

type Resolution = TypeScript.ResolvedModuleWithFailedLookupLocations;

export class Workspace {
  readonly cellName: string;
  private readonly earlierName: string;
  private readonly virtual = new Map<string, TypeScript.SourceFile>();
  private readonly parsed = new Map<string, { file: TypeScript.SourceFile | undefined; stamp: string }>();
  private readonly resolved = new Map<string, Resolution>();
  private readonly carried = new Set<string>();
  private readonly host: TypeScript.CompilerHost;
  private readonly roots: string[];
  private program: TypeScript.Program | undefined;
  private documented = false;

  constructor(folder: string) {
    const base = compilerPath(pathToFileURL(folder).href).replace(/\/$/, '');
    this.cellName = `${base}/[cell].ts`;
    this.earlierName = `${base}/[earlier cells].d.ts`;
    this.setVirtual(`${base}/[globals].d.ts`, GLOBALS);
    this.setVirtual(this.earlierName, '');
    // The declarations of Node come in a second form for compilers before 5.7.
    this.roots = [NODE_TYPES.replace(/package\.json$/, 'ts5.6/index.d.ts'), ...this.virtual.keys()];
    this.host = {
      ...ts.createCompilerHost(OPTIONS),
      getCurrentDirectory: () => folder,
      getSourceFile: (name, options) => this.virtual.get(name) ?? this.read(name, options),
      resolveModuleNameLiterals: (literals, from) => literals.map(({ text }) => this.resolve(text, from)),
    };
  }

  /** A program with `code` as its cell. */
  withCell(code: string): { program: TypeScript.Program; file: TypeScript.SourceFile } {
    const file = this.setVirtual(this.cellName, code);
    return { program: this.build(this.cellName, code.includes('import')), file };
  }

  withScript(name: string): { program: TypeScript.Program; file: TypeScript.SourceFile } {
    const program = this.build(compilerPath(pathToFileURL(name).href), true);
    const file = program.getSourceFile(name);
    if (!file) throw new Error(`${name} cannot be read`);
    return { program, file };
  }

  /** Doc comments are a third of the time to start, so those of declaration files are parsed only from this call on. */
  loadDocumentation(): void {
    if (!this.documented) this.parsed.clear();
    this.documented = true;
  }

  /** Keeps the modules and the `declare global` blocks of a cell in every later program. */
  carryOver(cell: TypeScript.SourceFile): void {
    const before = this.carried.size;
    for (const { text } of internals(cell).imports) this.carried.add(`import ${JSON.stringify(text)};`);
    for (const statement of cell.statements) {
      if (statement.flags & ts.NodeFlags.GlobalAugmentation) this.carried.add(statement.getText(cell));
    }
    if (this.carried.size > before) this.setVirtual(this.earlierName, ['export {};', ...this.carried].join('\n'));
  }

  /** `file` and the user's TypeScript files that it imports, directly or not. */
  sourcesBehind(program: TypeScript.Program, file: TypeScript.SourceFile): TypeScript.SourceFile[] {
    const found = new Set([file]);
    for (const source of found) {
      internals(source).resolvedModules?.forEach(({ resolvedModule }) => {
        const name = resolvedModule?.resolvedFileName ?? '';
        const next = isUsers(name) && /(?<!\.d)\.m?ts$/.test(name) && program.getSourceFile(name);
        if (next) found.add(next);
      });
    }
    return [...found];
  }

  private build(root: string, resolveAgain: boolean): TypeScript.Program {
    // A file that was missing at the last import may be there now.
    this.host.hasInvalidatedResolutions = (name) => resolveAgain && isUsers(name);
    this.program = ts.createProgram([...this.roots, root], OPTIONS, this.host, this.program);
    return this.program;
  }

  private setVirtual(name: string, text: string): TypeScript.SourceFile {
    const setExternalModuleIndicator = (file: TypeScript.SourceFile): void => {
      Object.assign(file, { externalModuleIndicator: true });
    };
    const options = {
      languageVersion: ts.ScriptTarget.ES2022,
      ...(name === this.cellName && { setExternalModuleIndicator }),
    };
    const file = ts.createSourceFile(name, text, options);
    this.virtual.set(name, file);
    return file;
  }

  private read(
    name: string,
    options: TypeScript.ScriptTarget | TypeScript.CreateSourceFileOptions,
  ): TypeScript.SourceFile | undefined {
    const stats = isUsers(name) ? statSync(name, { throwIfNoEntry: false }) : undefined;
    const stamp = stats ? `${stats.mtimeMs} ${stats.size}` : '';
    let entry = this.parsed.get(name);
    if (entry?.stamp !== stamp) {
      let text = ts.sys.readFile(name);
      if (name.endsWith('.json') && text && text.length > LONGEST_TYPED_JSON) text = 'null';
      if (!this.documented && name.endsWith('.d.ts')) text = text?.replace(/^([ \t]*)\/\*\*(?=\s)/gm, '$1/* ');
      entry = { stamp, file: text === undefined ? undefined : ts.createSourceFile(name, text, options) };
      this.parsed.set(name, entry);
    }
    return entry.file;
  }

  /** Looks beside the importing file first, and then among Downfold's own dependencies. */
  private resolve(specifier: string, from: string): Resolution {
    const key = `${from}\n${specifier}`;
    const known = this.resolved.get(key);
    if (known) return known;
    const own = ownModule(specifier);
    const lookUp = (base: string): Resolution =>
      ts.resolveModuleName(own ? compilerPath(own) : specifier, base, OPTIONS, ts.sys);
    let { resolvedModule } = specifier.startsWith('node:') ? { resolvedModule: undefined } : lookUp(from);
    if (isUsers(from) && /^[@\w][^:]*$/.test(specifier)) resolvedModule ??= lookUp(`${DIST}index.ts`).resolvedModule;
    if (!isUsers(from)) this.resolved.set(key, { resolvedModule });
    return { resolvedModule };
  }
}
