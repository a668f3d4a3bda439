import type { Vec3 } from '../../linalg/real3.js';
import { losslessColumns, oneLine } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';

/** `seed_centres.xyz`. Positions are Cartesian, in Å. */
export interface CentresFile {
  header?: string;
  centres: Vec3[];
  atoms: { label: string; position: Vec3 }[];
}

export function readCentres(path: string): Promise<CentresFile> {
  return withText(path, (text) => {
    const count = text.count('the number of centres and atoms');
    text.endLine('the number of centres and atoms');
    let header = text.line('a comment').trim();
    if (header === '' && !text.atEnd() && !/^\S+(\s+[-+.\d]\S*){3}\s*$/.test(text.peekLine() ?? ''))
      header = text.line('a comment').trim();
    const file: CentresFile = { header, centres: [], atoms: [] };
    // Early versions of Wannier90 count the centres alone.
    const atomFollows = (): boolean => file.centres.length === count && /^[a-wyz]|^xe/i.test(text.peekWord() ?? '');
    for (let i = 0; i < count || atomFollows(); i++) {
      if (text.atEnd()) text.fail(`the file is cut short: expected ${count} centres and atoms, found ${i}`);
      const label = text.word('a label');
      const position = Array.from(text.floats(3, 'a position')) as Vec3;
      text.endLine('a position');
      if (label.toUpperCase() === 'X') file.centres.push(position);
      else file.atoms.push({ label, position });
    }
    text.expectEnd(`${count} centres and atoms`);
    return file;
  });
}

export async function writeCentres(path: string, file: CentresFile): Promise<void> {
  const { header = 'Wannier centres, written by Downfold', centres, atoms } = file;
  const rows = [...centres.map((position) => ({ label: 'X', position })), ...atoms];
  const lines = rows.map(
    ({ label, position }) => `${label.replace(/\s/g, '_').padEnd(4)}${losslessColumns(position, 17, 8)}\n`,
  );
  await writeAtomic(path, [`${String(rows.length).padStart(6)}\n ${oneLine(header)}\n`, ...lines]);
}
