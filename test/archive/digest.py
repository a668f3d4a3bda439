"""Reads a JSON list of HDF5 files, and prints for each a digest of every entry, by path."""
import hashlib
import json
import sys

import h5py
import numpy as np


def content(value):
    array = np.asarray(value)
    return repr(array.tolist()) if array.dtype.hasobject or array.dtype.names else array.tobytes().hex()


def describe(item):
    parts = [(name, str(item.attrs.get_id(name).dtype), content(value)) for name, value in item.attrs.items()]
    # h5repack copies as many attributes as HDF5 counts.
    assert len(item.attrs) == len(parts), f"{item.name} miscounts its attributes"
    if isinstance(item, h5py.Dataset):
        parts += [item.id.get_type().encode(), item.shape, item.maxshape, item.chunks, item.compression]
        parts += [item.compression_opts, item.shuffle, item.fletcher32, content(item[()])]
    return hashlib.sha1(repr(parts).encode()).hexdigest()


def walk(group, path, found):
    found[path or "/"] = describe(group)
    for name in group:
        link, key = group.get(name, getlink=True), f"{path}/{name}"
        if not isinstance(link, h5py.HardLink):
            found[key] = repr(link)
        elif isinstance(item := group[name], h5py.Group):
            walk(item, key, found)
        else:
            found[key] = describe(item)
    return found


def digest(path):
    with h5py.File(path, "r") as file:
        return walk(file, "", {})


print(json.dumps([digest(path) for path in json.load(sys.stdin)]))
