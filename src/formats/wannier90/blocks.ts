/** The `begin name … end name` blocks of `.win` and `.nnkp`. */
import { InputError, type InputLocation } from '../../support/errors.js';
import type { TextReader } from '../../text/reader.js';

export interface SourceLine {
  text: string;
  where: InputLocation;
}

export interface Block {
  where: InputLocation;
  lines: SourceLine[];
}

/** Wannier90 takes any separator after `begin` and `end`, and its own tutorials have `end_unit_cell_cart`. */
export const BLOCK_MARK: RegExp = /^\s*(begin|end)[\s:=_]*([a-z]\w*)\s*$/i;

/** Splits the rest of a file into its blocks, by lower-case name, and the lines outside them. Comments are dropped. */
export function readBlocks(text: TextReader): { blocks: Map<string, Block>; outside: SourceLine[] } {
  const blocks = new Map<string, Block>();
  const outside: SourceLine[] = [];
  let open: { name: string; block: Block } | undefined;
  for (let line = text.nextContentLine(); line !== undefined; line = text.nextContentLine()) {
    const mark = BLOCK_MARK.exec(line.toLowerCase());
    if (!mark) (open?.block.lines ?? outside).push({ text: line, where: text.where });
    else if (open) {
      if (mark[1] !== 'end' || mark[2] !== open.name) text.fail(`expected "end ${open.name}", found "${line}"`);
      open = undefined;
    } else {
      const name = mark[2];
      if (mark[1] === 'end') text.fail(`found "${line}" with no "begin ${name}" before it`);
      if (blocks.has(name))
        text.fail(`the block ${name} is given twice, here and in line ${blocks.get(name)?.where.line}`);
      open = { name, block: { where: text.where, lines: [] } };
      blocks.set(name, open.block);
    }
  }
  if (open)
    throw new InputError(`expected "end ${open.name}" for this block, found the end of the file`, open.block.where);
  return { blocks, outside };
}

export function blockText(name: string, lines: readonly string[]): string {
  return [`begin ${name}`, ...lines, `end ${name}`, ''].join('\n');
}
