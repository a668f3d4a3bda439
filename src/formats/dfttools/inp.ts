/** `seed.inp`, the settings of the Wannier90 converter. */
import type { Vec3 } from '../../linalg/real3.js';
import { parseFloats, parseIntegers } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { type CorrelatedShellLine, MAX_L, MAX_SHELL_DIM } from './blocks.js';

export interface Wannier90Inp {
  /** A Γ-centred mesh, or 'auto' for the one that the range of R vectors allows. */
  kMesh: Vec3 | 'auto';
  /** Electrons in the Wannier bands. Band mode needs none, and its files have 'None' or a negative number. */
  density?: number;
  /** `dim` counts orbitals without spin, also with `SO` = 1. */
  shells: CorrelatedShellLine[];
  /** In eV. */
  fermiEnergy?: number;
}

function readMesh(text: TextReader): Wannier90Inp['kMesh'] {
  const what = "the k-mesh ('0 n1 n2 n3', or '-1')";
  const values = parseIntegers(text.contentLine(what), what, text.where);
  const [mode, ...sizes] = values;
  if (mode === -1 && sizes.length === 0) return 'auto';
  if (mode === 0 && sizes.length === 3 && sizes.every((size) => size > 0)) return [sizes[0], sizes[1], sizes[2]];
  return text.fail(`expected ${what} with sizes from 1 up, found '${values.slice(0, 8).join(' ')}'`);
}

function readShell(text: TextReader, index: number, count: number): CorrelatedShellLine {
  const what = `shell ${index + 1} of ${count} (atom, sort, l, dim, SO, irep)`;
  const [atom, sort, l, dim, SO, irep] = parseIntegers(text.contentLine(what), what, text.where, 6);
  if (l < 0 || l > MAX_L) text.fail(`expected l from 0 to ${MAX_L}, found ${l}`);
  if (dim < 1 || dim > MAX_SHELL_DIM) text.fail(`expected dim from 1 to ${MAX_SHELL_DIM}, found ${dim}`);
  if (SO !== 0 && SO !== 1) text.fail(`expected 0 or 1 for SO, found ${SO}`);
  return { atom, sort, l, dim, SO, irep };
}

export function readWannier90Inp(path: string): Promise<Wannier90Inp> {
  return withText(path, (text) => {
    const inp: Wannier90Inp = { kMesh: readMesh(text), shells: [] };
    const density = text.contentLine('the number of electrons');
    if (!/^none$/i.test(density)) {
      const [value] = parseFloats(density, 'the number of electrons', text.where, 1);
      if (value >= 0) inp.density = value;
    }
    const what = 'the number of correlated shells (after the k-mesh and the number of electrons)';
    const [count] = parseIntegers(text.contentLine(what), what, text.where, 1);
    if (count < 1) text.fail(`expected at least one correlated shell, found ${count}`);
    for (let i = 0; i < count; i++) inp.shells.push(readShell(text, i, count));
    const last = text.nextContentLine();
    const after = `${count} shell${count === 1 ? '' : 's'}`;
    if (last !== undefined) [inp.fermiEnergy] = parseFloats(last, `the Fermi energy, after ${after}`, text.where, 1);
    text.expectEnd('the Fermi energy');
    return inp;
  });
}

export function writeWannier90Inp(path: string, { kMesh, density, shells, fermiEnergy }: Wannier90Inp): Promise<void> {
  const lines = [
    [kMesh === 'auto' ? '-1' : `0 ${kMesh.join(' ')}`, 'k-mesh'],
    [`${density ?? 'None'}`, 'electrons in the Wannier bands'],
    [`${shells.length}`, 'correlated shells'],
    ...shells.map((s) => [[s.atom, s.sort, s.l, s.dim, s.SO, s.irep].join(' '), 'atom, sort, l, dim, SO, irep']),
    ...(fermiEnergy === undefined ? [] : [[`${fermiEnergy}`, 'DFT Fermi energy (eV)']]),
  ];
  return writeAtomic(path, lines.map(([values, comment]) => `${values.padEnd(20)} # ${comment}\n`).join(''));
}
