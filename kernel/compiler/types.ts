/** The plain data that the compiler's thread hands out. */

/** A syntax or type error. Lines and columns count from 1. */
export interface Diagnostic {
  /** The file at fault, if it is not the cell. */
  file?: string;
  line: number;
  column: number;
  length: number;
  lineText: string;
  message: string;
}

export interface CellImport {
  specifier: string;
  /** Pairs of the name in the notebook and the name in the module, which is null for the module as a whole. */
  bindings: [local: string, exported: string | null][];
}

export interface CompiledCell {
  source: string;
  /** The body of an async function that assigns to the cell's names and returns its last value. */
  body: string;
  /** The `mappings` of the source map from `body` to `source`. */
  mappings: string;
  imports: CellImport[];
  /** The variables, functions and classes that the cell declares. */
  declares: string[];
  /** Those of them that are declared with `var`. */
  vars: string[];
  /** Every name of the notebook, old or new, that the cell mentions. */
  mentions: string[];
}

export type Compilation = { cell: CompiledCell } | { diagnostics: Diagnostic[] };

export interface Completion {
  start: number;
  end: number;
  matches: { text: string; type: string }[];
}

export interface Inspection {
  signature: string;
  documentation: string;
}

export type Completeness = { status: 'complete' | 'invalid' } | { status: 'incomplete'; indent: string };

/** Positions are UTF-16 offsets into the code. */
export interface Compiler {
  compile(code: string): Compilation;
  /** Lets later cells see what the last compiled cell declared, less the names that its run never reached. */
  commit(unreached: string[]): void;
  checkScript(file: string): Diagnostic[];
  complete(code: string, position: number): Completion;
  inspect(code: string, position: number): Inspection | undefined;
  isComplete(code: string): Completeness;
}

/** The name under which a compiled cell reaches its `CellHelpers`. */
export const HELPERS = '$cell$';

export interface CellHelpers {
  /** The number of interrupts so far. */
  readonly interrupts: number;
  /** Returns the value of an `await`, or throws if an interrupt came while it waited. A `catch` starts with it too. */
  resume<T>(interruptsBefore: number, value: T): T;
  /** The same for each step of a `for await`. */
  iterate<T>(values: AsyncIterable<T>): AsyncIterable<T>;
  import(specifier: string): Promise<object>;
  meta: { url: string; dirname: string };
}
