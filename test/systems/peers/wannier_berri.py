"""WannierBerri's and ASE's results for the files in the working folder, as JSON. The argument is the public data folder."""
import contextlib
import io
import json
import os
import sys
from types import SimpleNamespace
from unittest import mock

os.environ["NUMBA_DISABLE_JIT"] = "1"
import ase.dft.wannier
import numpy as np
import wannierberri as wb
from wannierberri.calculators import static, tabulate
from wannierberri.data_K.data_K import Data_K

public = sys.argv[1]
kpoints = [[0.11, 0.23, 0.37], [0.41, -0.13, 0.07], [-0.29, 0.31, 0.19]]
result = {"kpoints": kpoints}


def at_points(system, *quantities):
    values = [wb.evaluate_k(system, k=k, quantities=quantities, return_single_as_dict=True) for k in kpoints]
    return {name: [value[name].tolist() for value in values] for name in quantities}


def frozen_up_to(top):
    """This version takes frozen_max and no longer uses it, so B = E A is put into its rotated matrices from outside."""
    plain = Data_K.Xbar

    def rotated(self, name, der=0, select_WF=None):
        matrix = plain(self, name, der, select_WF)
        if (name, der) != ("BB", 0):
            return matrix
        energies = self.E_K[:, :, None, None]
        return np.where(energies <= top, energies * plain(self, "AA"), matrix)

    return mock.patch.object(Data_K, "Xbar", rotated)


def iron():
    data = wb.WannierData.from_w90_files("Fe", files=["chk", "eig", "mmn", "spn", "uhu", "siu", "shu"], readnnkp=False, npar=1)
    levels = np.array([17.6, 17.7])
    for scheme, midpoint in [("centred", False), ("midpoint", True)]:
        system = wb.System_R.from_wannierdata(data, berry=True, morb=True, spin=True, SHCryoo=True, transl_inv_JM=midpoint, symmetrize=False, fftlib="numpy")
        sums = {
            "hall": static.AHC(Efermi=levels),
            "orbital": static.Morb(Efermi=levels),
            "spinHall": static.SHC(Efermi=levels, kwargs_formula={"spin_current_type": "ryoo"}),
        }
        run = wb.run(system, wb.Grid(system, NKdiv=1, NKFFT=5), sums, use_irred_kpt=False, symmetrize=False, parallel=False, parameters_K={"fftlib": "numpy"})
        result[scheme] = {name: run.results[name].data[0].tolist() for name in sums}
        result[scheme].update(at_points(system, "berry_curvature", "band_gradients"))
        result[scheme]["moments"] = wb.evaluate_k(system, k=kpoints[0], calculators={"m": tabulate.OrbitalMoment()}).data[0].tolist()
    with frozen_up_to(19.0):
        run = wb.run(system, wb.Grid(system, NKdiv=1, NKFFT=5), {"orbital": static.Morb(Efermi=levels)}, use_irred_kpt=False, symmetrize=False, parallel=False, parameters_K={"fftlib": "numpy"})
        moments = wb.evaluate_k(system, k=kpoints[0], calculators={"m": tabulate.OrbitalMoment()})
    result["frozen"] = {"orbital": run.results["orbital"].data[0].tolist(), "moments": moments.data[0].tolist()}


def gallium_arsenide():
    system = wb.System_R.from_tb_dat("GaAs_sym_tb.dat", berry=True)
    system.spin_block2interlace()
    system.symmetrize(proj=["Ga:sp3", "As:sp3"], positions=np.array([[0, 0, 0], [0.25, 0.25, 0.25]]), atom_name=["Ga", "As"], soc=True)
    result["gaas"] = {**at_points(system, "energy", "berry_curvature"), "centres": system.wannier_centers_cart.tolist()}


def tellurium():
    """ASE's file holds no energies, and the DFT run is not at hand, so they are made up."""
    lattice = np.array([[4.457, 0, 0], [-2.2285, 3.859875, 0], [0, 0, 5.9581]])
    mesh = np.array([[i, j, k] for i in (0, 0.5) for j in (0, 0.5) for k in (0, 0.5)])
    energies = np.sort(np.random.default_rng(2).uniform(-6, 6, (8, 16)), axis=1)
    atoms = ase.Atoms("Te", cell=lattice, pbc=True)
    ase.dft.wannier.get_calcdata = lambda calc: ase.dft.wannier.CalcData(mesh.copy(), atoms, 0.0, 0.0, energies[None], 0.0)
    wannier = ase.dft.wannier.Wannier(12, SimpleNamespace(), file=f"{public}/te-ase/wannier-12.json", fixedstates=10)
    json.dump({"lattice": lattice.tolist(), "kpoints": mesh.tolist(), "energies": energies.tolist()}, open("calculation.json", "w"))
    system = wb.System_R.from_ase(wannier)
    on_mesh = [np.linalg.eigvalsh(wannier.get_hamiltonian(k)).tolist() for k in range(8)]
    result["ase"] = {**at_points(system, "energy"), "centres": wannier.get_centers().tolist(), "mesh": mesh.tolist(), "onMesh": on_mesh}


with contextlib.redirect_stdout(io.StringIO()):
    for name, mesh in [("fplo", None), ("fploOnMesh", [2, 2, 2])]:
        system = wb.System_R.from_fplo(f"{public}/fe-fplo/+hamdata", spin=True, mp_grid=mesh)
        result[name] = at_points(system, "energy", "spin", "berry_curvature")
    tellurium()
    gallium_arsenide()
    iron()
print(json.dumps(result))
