import { bandStructureFigure, tetrahedronDosFigure } from '../../src/figures/bands.js';
import { berryFigure, fermiScanFigure } from '../../src/figures/berry.js';
import { qualityFigure } from '../../src/figures/quality.js';
import { spinBandsFigure } from '../../src/figures/spin-texture/bands.js';
import type { BandStructure } from '../../src/systems/band-values.js';
import type { FitErrors, WannierQuality } from '../../src/systems/quality/report.js';
import { System } from '../../src/systems/system.js';
import type { BandVectors } from '../../src/topology/berry/at-points.js';
import type { FermiScan } from '../../src/topology/berry/fermi-sea.js';
import type { TetrahedronDos } from '../../src/topology/dos.js';
import { figureBundle, showClass, showKind, tableBundle } from './show.js';

const rounded = (value: number, digits = 4): string => String(Number(value.toFixed(digits)) + 0);
const vector = (values: number[]): string => `(${values.map((value) => rounded(value)).join(', ')})`;

showClass(System, (system) => {
  const { numWann, lattice, periodic, fermiEnergy, frozenWindow, symmetry, path } = system;
  const rows = [
    ['Orbitals', String(numWann)],
    ...lattice.map((row, i) => [`a${'₁₂₃'[i]} (Å)`, `${vector(row)}${periodic[i] ? '' : ', open'}`]),
    ['Matrices', `${system.matrices.join(', ')} (convention ${system.convention})`],
    ['Fermi energy', fermiEnergy === undefined ? '' : `${rounded(fermiEnergy)} eV`],
    ['Frozen window', frozenWindow ? `${frozenWindow.map((end) => rounded(end)).join(' to ')} eV` : ''],
    ['Point group', symmetry ? `${symmetry.operations.length} operations` : ''],
    ['Path', path?.ticks.map(({ label }) => label).join(' – ') ?? ''],
  ];
  return tableBundle(
    rows.filter(([, text]) => text !== ''),
    { caption: system.isKP ? 'System (k·p)' : 'System', rowHeads: true },
  );
});

showKind<BandStructure>('bandStructure', (bands) =>
  figureBundle(bands.spin && !bands.weights ? spinBandsFigure(bands) : bandStructureFigure(bands)),
);
showKind<TetrahedronDos>('tetrahedronDos', (dos) => figureBundle(tetrahedronDosFigure(dos)));
showKind<FermiScan>('fermiScan', (scan) => figureBundle(fermiScanFigure(scan)));

const MOST_ROWS = 60;

showKind<BandVectors>('bandVectors', (result) => {
  if (result.path ?? result.plane) return figureBundle(berryFigure(result));
  const { energies, values, unit, quantity } = result;
  const rows = energies
    .slice(0, MOST_ROWS)
    .flatMap((bands, k) =>
      bands.map((energy, n) => [k, n, ...[energy, ...values[k][n]].map((value) => rounded(value))]),
    );
  const total = energies.length * (energies[0]?.length ?? 0);
  const caption = `${quantity === 'berryCurvature' ? 'Berry curvature' : 'Orbital moment'} in ${unit}${total > MOST_ROWS ? `: the first ${MOST_ROWS} of ${total} states` : ''}`;
  return tableBundle(rows.slice(0, MOST_ROWS), { caption, head: ['k', 'band', 'E (eV)', 'x', 'y', 'z'] });
});

function verdict({ summary, unmatched, shift, firstBand }: WannierQuality): string[] {
  const line = (name: string, errors?: FitErrors): string[] => {
    if (!errors?.energy.count) return [];
    const { rms, max } = errors.energy;
    const spin = errors.spin?.count ? `; spin rms ${rounded(errors.spin.rms)}` : '';
    return [`${name}: rms ${rounded(1000 * rms, 2)} meV, max ${rounded(1000 * max, 2)} meV${spin}`];
  };
  return [
    ...line('All states', summary.all),
    ...line('Frozen window', summary.frozen),
    ...line('Within 1 eV of the Fermi energy', summary.nearFermi),
    `DFT bands from ${firstBand} on, shifted by ${rounded(shift)} eV${unmatched > 0 ? `; ${unmatched} states in the frozen window have no Wannier band` : ''}`,
  ];
}

showKind<WannierQuality>('wannierQuality', (quality) => {
  const [{ data, layout }, lines] = [qualityFigure(quality), verdict(quality)];
  const top = 50 + 18 * lines.length;
  const title = { text: lines.join('<br>'), font: { size: 13 }, x: 0.08, xanchor: 'left', y: 0.975, yanchor: 'top' };
  return figureBundle(
    { data, layout: { ...layout, title, height: Number(layout.height) + top - 40, margin: { t: top } } },
    lines.join('\n'),
  );
});
