"""ASE's band path for a cell of each variant, as JSON."""
import json
from math import cos, radians, sin, sqrt

from ase.cell import Cell
from ase.dft.kpoints import parse_path_string
from ase.lattice import MCLC, all_variants

alpha = radians(75)
lattices = [
    *all_variants(),
    MCLC(4 * sin(alpha), 4, 5, 75),
    MCLC(4 * sin(alpha) / sqrt(1 - 4 * cos(alpha) / 6), 4, 6, 75),
]
cells = [lattice.tocell() for lattice in lattices]
cells += [Cell.new([0.2, 0.23, 0.26, *angles]).reciprocal() for angles in [(104, 108, 97), (73, 76, 82), (104, 108, 90)]]
cases = []
for index, cell in enumerate(cells):
    periodic = cell.any(1)
    found = cell.get_bravais_lattice(pbc=periodic)
    path = cell.bandpath(npoints=0, pbc=periodic)
    cases.append({
        "lattice": cell[:][periodic].tolist(),
        "bravais": found.name,
        "variant": found.variant,
        "shortest": index >= len(lattices),
        "points": {label: k.tolist() for label, k in path.special_points.items()},
        "path": parse_path_string(path.path),
    })
print(json.dumps(cases))
