/** The blocks that the converter needs from `elk.in` and from GEOMETRY.OUT, which has the same form. */
import { det3, inverse3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';
import { countLine, numberLine } from './values.js';

/** A parallelepiped of k-points, as in Elk's `plot3d`. */
export interface ElkGrid {
  /** The origin, then the far end of each edge, in reduced coordinates. */
  corners: Vec3[];
  /** The number of points along each edge; the far end is left out. */
  size: Vec3;
}

/** Moves past the next line that names one of the blocks, and returns that name. */
function findBlock(text: TextReader, ...names: string[]): string | undefined {
  for (let line = text.nextContentLine(); line !== undefined; line = text.nextContentLine()) {
    const name = line.split(/\s/)[0].toLowerCase();
    if (names.includes(name)) return name;
  }
  return undefined;
}

function point(text: TextReader, what: string): Vec3 {
  const values = numberLine(text, 3, what);
  return vec3((axis) => values[axis]);
}

/** Reduced positions, [species][atom]. With `molecule` the file has Cartesian ones. */
export function readElkGeometry(path: string): Promise<Vec3[][]> {
  return withText(path, (text) => {
    let lattice: Vec3[] | undefined;
    let isCartesian = false;
    for (let name; (name = findBlock(text, 'avec', 'molecule', 'atoms')) !== 'atoms';) {
      if (name === 'avec') lattice = [1, 2, 3].map((n) => point(text, `lattice vector ${n}`));
      else if (name === 'molecule') isCartesian = /^\.?t/i.test(text.peekWord() ?? '');
      else text.fail("expected a block 'atoms', found none");
    }
    if (isCartesian && !(lattice && det3(lattice))) text.fail("expected a cell in 'avec' before a molecule's atoms");
    const [nSpecies] = countLine(text, [['nspecies', 1, 1000]]);
    const atoms = Array.from({ length: nSpecies }, (_, species) => {
      const [count] = countLine(text, [['natoms', 1, 1e6]]);
      return Array.from({ length: count }, (_, i) =>
        point(text, `atom ${i + 1} of ${count} of species ${species + 1}`),
      );
    });
    if (/^[-+.\d']/.test(text.peekWord() ?? '')) text.expectEnd(`${atoms.flat().length} atoms of ${nSpecies} species`);
    const inverse = isCartesian && lattice ? inverse3(lattice) : undefined;
    return inverse ? atoms.map((positions) => positions.map((x) => vecMat3(x, inverse))) : atoms;
  });
}

/** The block `plot3d`, if there is one. Of several, Elk takes the last. */
export function readElkPlot3d(path: string): Promise<ElkGrid | undefined> {
  return withText(path, (text) => {
    let grid: ElkGrid | undefined;
    while (findBlock(text, 'plot3d')) {
      const corners = [1, 2, 3, 4].map((n) => point(text, `corner ${n} of plot3d`));
      const size = countLine(text, new Array(3).fill(['the size of the grid', 1, 1e5]));
      grid = { corners, size: vec3((axis) => size[axis]) };
    }
    return grid;
  });
}
