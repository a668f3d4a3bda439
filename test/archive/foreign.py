"""Writes the file argv[1] with features of HDF5 that TRIQS does not use, in the variant argv[2]."""
import sys

import h5py
import numpy as np

path, variant = sys.argv[1:]
options = {
    "earliest": {},
    "latest": {"libver": "latest"},
    "ordered": {"track_order": True},
    "userblock": {"userblock_size": 1024},
}[variant]
with h5py.File(path, "w", **options) as f:
    f.attrs["author"] = "Ünal"
    g = f.create_group("g", track_order=variant == "ordered")
    g.attrs["numbers"] = np.arange(3)
    g.attrs["words"] = ["a", "bc"]
    for i in reversed(range(2500 if variant == "latest" else 300)):
        g[f"item {i}"] = i
    f["big_endian"] = np.array([1.5, -2], ">f8")
    f["big_endian_int"] = np.array([1, -2], ">i4")
    f["single"] = np.array([0.5, 3], "f4")
    f["bytes"] = np.array([200, 1], "u1")
    f["native_complex"] = np.array([[1 + 2j]])
    f["big_endian_complex"] = np.array([[1 + 2j]], ">c8")
    f["flags"] = np.array([True, False])
    f["texts"] = np.array([["α", "b"]], h5py.string_dtype())
    f["record"] = np.array([(1, (2.5, 3), True)], [("a", "i2"), ("b", "f8", 2), ("c", "?")])
    f["half"] = np.array([1], "f2")
    f["nothing"] = h5py.Empty("f8")
    f.create_dataset("packed", data=np.arange(5000.0), chunks=(7,), compression="gzip", shuffle=True, fletcher32=True)
    f.create_dataset("lzf", data=np.zeros(500), compression="lzf")
    f["alias"] = f["single"]
    f["soft"] = h5py.SoftLink("/single")
    f["soft_group"] = h5py.SoftLink("/g")
    f["dangling"] = h5py.SoftLink("/nowhere/at/all")
    f.create_group("links")["outside"] = h5py.ExternalLink("missing.h5", "/x")
    f["links/beside"] = h5py.ExternalLink(path, "/g/item 8")
    f["ballast"] = np.zeros(200_000)
