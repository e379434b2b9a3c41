"""AnnData, as a file or as an object."""

import sys
import warnings
from typing import Any

import pandas as pd

from fncbridge import InputError
from fncbridge.contracts import Contents, Source, import_extra, require_memory
from fncbridge_omics.cells import distinct, explaining

_CHROMOSOMES = ("chromosome", "chrom", "chr", "chromosome_name", "seqnames")
_POSITIONS = ("position", "pos", "start", "start_position", "chromstart")


class AnnData:
    """AnnData files and objects, with the response and covariates in obs."""

    def recognises(self, source: Source) -> bool:
        return source.head.startswith(b"\x89HDF")

    def read(self, source: Source) -> Contents:
        if source.path is None:
            raise InputError(
                "An .h5ad is read from disk, unpacked. Give the path of the file itself."
            )
        anndata = import_extra("anndata", "omics", "Reading .h5ad")
        h5py = import_extra("h5py", "omics", "Reading .h5ad")
        with explaining(source, None), warnings.catch_warnings(), h5py.File(source.path) as file:
            warnings.simplefilter("ignore")  # about old layouts, never about values
            matrix, variables = _choose(file, source)
            n, p = matrix.shape if isinstance(matrix, h5py.Dataset) else matrix.attrs["shape"]
            require_memory(
                17 * int(n) * int(p), f"Using {source.name}", "Keep fewer genes or cells"
            )
            return _contents(*map(anndata.io.read_elem, (matrix, file["obs"], variables)))

    def recognises_object(self, data: object) -> bool:
        return "anndata" in sys.modules and isinstance(data, sys.modules["anndata"].AnnData)

    def read_object(self, data: Any) -> Contents:
        if data.X is None:
            raise InputError("This AnnData has no X. Set data.X to the layer that you want to use.")
        matrix = data.X[:] if data.isbacked else data.X
        return _contents(matrix, data.obs, data.var)


def _choose(file: Any, source: Source) -> tuple[Any, Any]:
    """The matrix that --sheet names, and the description of its variables."""
    if "obs" not in file or "var" not in file:
        raise InputError(
            f"{source.name} is HDF5, but not AnnData or BIOM. Save it as .h5ad, Parquet or CSV."
        )
    places = {name: (f"layers/{name}", "var") for name in file.get("layers", ())}
    own = {"X": ("X", "var"), "raw": ("raw/X", "raw/var")}
    own = {name: place for name, place in own.items() if place[0] in file}
    places = {f"layers/{name}" if name in own else name: at for name, at in places.items()} | own
    if (part := source.part or "X") not in places:
        raise InputError(f"{source.name} has no {part!r}. Choose from {list(places)} with --sheet.")
    return file[places[part][0]], file[places[part][1]]


def _contents(matrix: Any, obs: pd.DataFrame, var: pd.DataFrame) -> Contents:
    if matrix.shape != (len(obs), len(var)):
        raise InputError("The AnnData's matrix does not fit its obs and var. Save it again.")
    names, notes = distinct(map(str, var.index), "variables")
    fields = {str(name).lower(): column for name, column in var.items()}
    chromosomes = next((fields[name] for name in _CHROMOSOMES if name in fields), None)
    positions = next((fields[name] for name in _POSITIONS if name in fields), None)
    return Contents(
        variables=matrix,
        names=names,
        ids=list(obs.index),
        samples=obs,
        chromosomes=None if chromosomes is None else list(map(str, chromosomes)),
        positions=None
        if positions is None
        else list(pd.to_numeric(positions.astype(object), errors="coerce")),
        notes=notes,
    )
