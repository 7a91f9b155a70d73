"""Picks the layers of a field from among the arrays of a NumPy or MATLAB file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.files.upload import Upload, choose, listed, refusal
from refugia.files.variables import Variables
from refugia.models.bounds import MAX_SPECIES
from refugia.models.names import find_name_loosely


@dataclass(frozen=True)
class Layers:
    """Values as `[layer, y, x]`, in the file's order of rows."""

    values: NDArray[Any]
    first_row: str | None = None
    """Where the first row lies, if the file says so."""


def named_after(species: Sequence[str], names: Sequence[str]) -> list[str] | None:
    """The name that stands for each species, if every species has one."""
    found = [find_name_loosely(one, names) for one in species]
    chosen = [names[index] for index in found if index is not None]
    return chosen if species and len(set(chosen)) == len(species) else None


def stacked(layers: dict[str, NDArray[Any]], upload: Upload) -> NDArray[Any]:
    """One array of layers that have names."""
    if len({layer.shape for layer in layers.values()}) > 1:
        sizes = [f"{name} has {' × '.join(map(str, it.shape))}" for name, it in layers.items()]
        raise refusal(f"The layers differ in size: {listed(sizes)}. Give them one size.")
    if len(layers) > 1:
        upload.notes.append(f"The layers are {listed(list(layers))}.")
    return np.stack(list(layers.values()))


def _numeric(name: str, variables: Variables) -> NDArray[Any]:
    values = variables[name]
    if isinstance(values, str):
        raise refusal(f"The variable '{name[:40]}' {values}.")
    if values.dtype.kind not in "biuf":
        kind = "complex numbers" if values.dtype.kind == "c" else "text or records"
        raise refusal(f"The variable '{name[:40]}' holds {kind}. Save an array of real numbers.")
    if not values.size or not 1 <= values.ndim <= 4:
        raise refusal(
            f"The variable '{name[:40]}' has the shape {values.shape}. Save a grid of values."
        )
    return values


def _frame(frames: NDArray[Any], upload: Upload) -> NDArray[Any]:
    count, index = len(frames), upload.options.frame
    if index is None:
        index = count - 1
    if not -count <= index < count:
        raise refusal(f"There is no frame {index}. Choose from 0 to {count - 1}.", "frame")
    upload.notes.append(f"Frame {index % count} was read, of frames 0 to {count - 1}.")
    return np.asarray(frames[index])


def _run(variables: Variables, upload: Upload, species: Sequence[str]) -> Layers | None:
    """A frame of Refugia's own fields.npz or fields.mat."""
    frames, labels = variables.get("fields", ""), variables.get("species", "")
    if isinstance(frames, str) or frames.ndim != 4 or "times" not in variables:
        return None
    names = [] if isinstance(labels, str) else [str(name) for name in labels.ravel()[:1000]]
    if len(names) != frames.shape[1]:
        names = []
    wanted = upload.options.variable
    if wanted not in (None, "fields"):
        chosen: list[str] | None = [choose(str(wanted), ["fields", *names], "variable")]
    else:
        chosen = named_after(species, names)
    frame = _frame(_numeric("fields", variables), upload)
    if chosen and "fields" not in chosen:
        frame = frame[[names.index(name) for name in chosen]]
    if names:
        upload.notes.append(f"The layers are {listed(chosen or names)}.")
    return Layers(frame, "bottom")


def _only_grid(variables: Variables) -> str:
    """The one variable that can be meant. Numbers and axes saved beside it do not count."""
    ranks = {
        name: min(sum(size > 1 for size in values.shape), 2)
        for name, values in variables.items()
        if not isinstance(values, str) and values.dtype.kind in "biuf"
    }
    best = max(ranks.values(), default=0)
    names = [name for name, rank in ranks.items() if rank == best]
    if best < 2:
        names += [name for name, values in variables.items() if isinstance(values, str)]
    names = names or list(variables)
    if not names:
        raise refusal("The file holds no variables. Save an array in it.")
    if len(names) > 1:
        raise refusal(f"The file holds several arrays. Choose one of: {listed(names)}.", "variable")
    return names[0]


def _by_layer(values: NDArray[Any], upload: Upload, count: int) -> NDArray[Any]:
    """NumPy's users stack layers on the first axis, and MATLAB's on the last."""
    if values.ndim == 4:
        if upload.format.startswith("mat") and values.shape[1] > MAX_SPECIES:
            raise refusal(
                "The array has four axes. Save one frame of it, as rows × columns × species."
            )
        return _frame(values, upload)
    if values.ndim < 3:
        return np.atleast_2d(values)[np.newaxis]
    first, last = values.shape[0], values.shape[-1]
    if (first == count) != (last == count):
        on_last = last == count
    elif (first > MAX_SPECIES) != (last > MAX_SPECIES):
        on_last = first > last
    else:
        on_last = upload.format.startswith("mat")
    upload.notes.append(
        f"The array's {'last' if on_last else 'first'} axis was read as its layers."
    )
    values = np.moveaxis(values, -1, 0) if on_last else values
    return values if upload.options.frame is None else _frame(values, upload)[np.newaxis]


def pick_layers(variables: Variables, upload: Upload, species: Sequence[str]) -> Layers:
    """The field that a file of arrays holds, or an error that asks which is meant."""
    if run := _run(variables, upload, species):
        return run
    wanted = upload.options.variable if upload.format != "npy" else None
    if wanted is None and (names := named_after(species, list(variables))):
        layers = {name: np.atleast_2d(_numeric(name, variables)) for name in names}
        if any(layer.ndim != 2 for layer in layers.values()):
            raise refusal(f"Each of {listed(names)} must be one grid. Save a single frame of each.")
        return Layers(stacked(layers, upload))
    name = _only_grid(variables) if wanted is None else choose(wanted, list(variables), "variable")
    if len(variables) > 1:
        upload.notes.append(f"The variable {name[:40]} was read.")
    return Layers(_by_layer(_numeric(name, variables), upload, len(species)))
