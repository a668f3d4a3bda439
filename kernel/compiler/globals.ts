/** Declarations of what a cell has without an import. */
import { DIST } from '../packages.js';

const FRONTEND = JSON.stringify(`${DIST}kernel/frontend.js`);

const notebookFunctions = ['display', 'updateDisplay', 'clearOutput', 'mimeBundle', 'input'].map(
  (name) => `declare const ${name}: typeof import(${FRONTEND}).${name};`,
);

/** Node 20 has these methods, and the library of TypeScript 5.0 lacks them. */
const copyingMethods = (item: string, result: string): string => `
  toReversed(): ${result};
  toSorted(compare?: (a: ${item}, b: ${item}) => number): ${result};
  with(index: number, value: ${item}): ${result};`;

const lists = ['Array', 'ReadonlyArray'].map(
  (name) => `interface ${name}<T> { ${copyingMethods('T', 'T[]')}
    toSpliced(start: number, count?: number, ...items: T[]): T[]; }`,
);

const typedArrays = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'Float32', 'Float64'].map(
  (kind) => `interface ${kind}Array { ${copyingMethods('number', `${kind}Array`)} }`,
);

export const GLOBALS: string = [...notebookFunctions, ...lists, ...typedArrays].join('\n');
