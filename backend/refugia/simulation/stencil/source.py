"""Writes a model's kernels: one loop over the cells does reactions, fluxes and the update."""

from collections.abc import Sequence
from functools import lru_cache

import sympy

from refugia.models import Model
from refugia.models.codegen import expression_source
from refugia.models.roots import OwnRoot, with_safe_roots
from refugia.simulation.stencil.extinction import OVERSHOOT, limit_symbols, limited_reactions

_NEIGHBOURS = {"e": "i + one", "w": "i - one", "n": "i + row", "s": "i - row"}
_FACES = {"e": "0, {}, i", "w": "0, {}, i - one", "n": "1, {}, i", "s": "1, {}, i - row"}

# Indices are unsigned, which spares the test for negative ones that stops vectorisation.
# `stages` and `euler` take a band of rows through all their sweeps while it is in the cache, each
# sweep one row behind the last, whose results it needs.
_MODULE = """\
import numba
import numpy

options = dict(cache=True, nogil=True, error_model="numpy", fastmath={{"contract", "nsz"}})
kernel = numba.njit(**options, no_cfunc_wrapper=True)
inner = numba.njit(**options, no_cfunc_wrapper=True, no_cpython_wrapper=True)
inline = numba.njit(inline="always", error_model="numpy")


@inline
def ratio(above, below):
    return above / (below if below != 0.0 else 1e-150)


@kernel
def copy_ghosts(u, low, high, rows, ghosts):
    flat = u.reshape(u.size)
    for i in range(rows[1, low], rows[1, high]):
        flat[ghosts[0, i]] = flat[ghosts[1, i]]


@kernel
def rates(out, u, keep, h, levels, low, high, {where}):
{rates}
    copy_ghosts(out, low, high, rows, ghosts)


@inner
def stage(out, u, start, slope, mu, nu, h, lag, levels, low, high, {where}):
{stage}
    copy_ghosts(out, low, high, rows, ghosts)


@kernel
def stages(even, odd, new_slope, start, slope, tableau, h, levels, band, {where}):
    height, last = rows.shape[1] - 1, len(tableau)
    for bottom in range(0, height + last, band):
        for j in range(1, last + 1):
            low, high = max(bottom - j, 0), min(bottom + band - j, height)
            if low >= high:
                continue
            new, old = (odd, even) if j % 2 else (even, odd)
            now = levels[min(j - 1, len(levels) - 1)]
            if j == 1:
                gain = h * tableau[1, 2]
                for s in range(start.shape[0]):
                    for i in range(rows[0, low], rows[0, high]):
                        even[s, i] = start[s, i]
                        odd[s, i] = start[s, i] + gain * slope[s, i]
                copy_ghosts(odd, low, high, rows, ghosts)
            elif j < last:
                mu, nu, gain, lag = tableau[j, 0], tableau[j, 1], tableau[j, 2], tableau[j, 3]
                stage(new, old, start, slope, mu, nu, h * gain, h * lag, now, low, high, {where})
            else:
                rates(new_slope, old, 0.0, 1.0, now, low, high, {where})


@kernel
def euler(even, odd, count, h, levels, band, {where}):
    height = rows.shape[1] - 1
    for bottom in range(0, height + count, band):
        for j in range(count):
            low, high = max(bottom - j, 0), min(bottom + band - j, height)
            if low < high:
                new, old = (even, odd) if j % 2 else (odd, even)
                rates(new, old, 1.0, h, levels[min(j, len(levels) - 1)], low, high, {where})
"""


def _symbol(name: str) -> sympy.Symbol:
    return sympy.Symbol(name, real=True)


class _Cell:
    """The loads and the expressions that give the rates of change in cell `i`."""

    def __init__(self, model: Model, templates: Sequence[sympy.Expr], weighted: bool) -> None:
        self.model, self.weighted = model, weighted
        self.parameters = dict(zip(model.parameter_symbols, templates, strict=True))
        used = sorted(set().union(*(each.free_symbols for each in templates)), key=str)
        self.levels = [symbol for symbol in used if symbol.name.startswith("k")]
        self.maps = [symbol for symbol in used if symbol.name.startswith("m")]
        self.species = range(len(model.species))
        self.loads = [f"s{j} = u[{j}, i]" for j in self.species]
        self.loads += [f"{symbol} = maps[{symbol.name[1:]}, i]" for symbol in self.maps]
        self.diffusion = sympy.Matrix(model.diffusion).applyfunc(self._safe)

    def _safe(self, expression: sympy.Expr) -> sympy.Expr:
        return with_safe_roots(expression, self.model)

    def rates(self, steep: Sequence[OwnRoot], euler: bool) -> list[sympy.Expr]:
        here = self.diffusion.xreplace(self.parameters)
        if self.weighted or here.has(*self.maps, *self.model.state_symbols):
            inflow = sum(map(self._flux, _NEIGHBOURS), sympy.zeros(len(self.species), 1))
        else:
            inflow = here * self._laplacians()
        if steep:
            reactions = limited_reactions(self.model, steep, euler)
        else:
            reactions = [self._safe(reaction) for reaction in self.model.reactions]
        return [
            reaction.xreplace(self.parameters) + flow * _symbol("per_area")
            for reaction, flow in zip(reactions, inflow, strict=True)
        ]

    def _laplacians(self) -> sympy.Matrix:
        for j in self.species:
            east, west, north, south = (f"u[{j}, {index}]" for index in _NEIGHBOURS.values())
            self.loads.append(f"l{j} = ({east} + {west}) + ({north} + {south}) - 4.0 * s{j}")
        return sympy.Matrix([_symbol(f"l{j}") for j in self.species])

    def _flux(self, side: str) -> sympy.Matrix:
        """What flows in through one face. The cell beyond works out the same flow, reversed."""
        beyond = _NEIGHBOURS[side]
        on_face = {}
        for j, state in enumerate(self.model.state_symbols):
            jump = f"u[{j}, {beyond}] - s{j}"
            if self.weighted:
                weight = f"faces[{_FACES[side].format(j)}]"
                self.loads.append(f"w{j}{side} = numpy.float64({weight})")
                self.loads.append(f"o{j}{side} = 1.0 if w{j}{side} > 0.0 else 0.0")
                self.loads.append(f"g{j}{side} = w{j}{side} * ({jump})")
                self.loads.append(f"s{j}{side} = s{j} + 0.5 * o{j}{side} * ({jump})")
            else:
                self.loads.append(f"g{j}{side} = {jump}")
                self.loads.append(f"s{j}{side} = 0.5 * (s{j} + u[{j}, {beyond}])")
            on_face[state] = _symbol(f"s{j}{side}")
        matrix = self._across(self.diffusion.xreplace(on_face).xreplace(self.parameters), side)
        flux = matrix * sympy.Matrix([_symbol(f"g{j}{side}") for j in self.species])
        if not self.weighted:
            return flux
        # A wall stops a species' whole flux, the part that others drive included.
        return sympy.Matrix([_symbol(f"o{j}{side}") * flux[j] for j in self.species])

    def _across(self, near: sympy.Matrix, side: str) -> sympy.Matrix:
        """The diffusion matrix of a face between two cells whose parameters may differ.

        Each half cell counts by its resistance, so that the flux is the same through both. That
        gives the harmonic mean on the diagonal, and a strip without diffusion is a barrier.
        """
        maps = [symbol for symbol in self.maps if near.has(symbol)]
        self.loads += [f"{m}{side} = maps[{m.name[1:]}, {_NEIGHBOURS[side]}]" for m in maps]
        far = near.xreplace({symbol: _symbol(f"{symbol}{side}") for symbol in maps})
        matrix = near.copy()
        for j in self.species:
            own, other = near[j, j], far[j, j]
            far_share = (1 + (own - other) / (own + other)) / 2 if own != other else sympy.S.Half
            if self.weighted:
                # A held value lies on the face itself, with no half cell beyond it.
                far_share *= 2 - _symbol(f"w{j}{side}")
            matrix[j, :] += far_share * (far[j, :] - near[j, :])
        return matrix


@lru_cache(maxsize=128)
def kernel_source(
    model: Model,
    templates: tuple[sympy.Expr, ...],
    weighted: bool,
    steep: tuple[OwnRoot, ...],
    euler: bool,
) -> str:
    """The module for a model whose parameters follow these templates.

    With `steep` roots, the values of `limit_symbols` follow the levels.
    """
    cell = _Cell(model, templates, weighted)
    shared, rates = expression_source(cell.rates(steep, euler), divide="ratio({}, {})")
    body = [*cell.loads, *shared, *(f"r{j} = {rate}" for j, rate in enumerate(rates))]
    if weighted:
        body += [f"r{j} = r{j} if inside[i] else 0.0" for j in cell.species]

    limits = limit_symbols(model) if steep else []
    # A step that takes the last of a density ends at zero. A loss that goes on from there is real.
    floors = [
        f"out[{j}, i] = 0.0 if -{OVERSHOOT} * s{j} < out[{j}, i] < 0.0 else out[{j}, i]"
        for j in sorted({root.species for root in steep if euler})
    ]

    def loop(update: str, prepare: str = "", finish: Sequence[str] = ()) -> str:
        lines = ["one = numpy.uint64(1)"]
        lines += [f"{symbol} = levels[{symbol.name[1:]}]" for symbol in cell.levels]
        lines += [f"{symbol} = levels[{i - len(limits)}]" for i, symbol in enumerate(limits)]
        lines.append("for i in range(rows[0, low], rows[0, high]):")
        # All loads come before any store, so that the compiler may keep values in registers.
        work = [step.format(j=j) for step in (prepare, update) if step for j in cell.species]
        work += finish
        return "\n".join(f"    {line}" for line in [*lines, *(f"    {it}" for it in body + work)])

    return _MODULE.format(
        where="rows, ghosts, maps, faces, inside, row, per_area",
        rates=loop("out[{j}, i] = keep * s{j} + h * r{j}", finish=floors),
        stage=loop(
            "out[{j}, i] = y{j}",
            "y{j} = start[{j}, i] + (mu * (s{j} - start[{j}, i])"
            " + nu * (out[{j}, i] - start[{j}, i]) + lag * slope[{j}, i] + h * r{j})",
        ),
    )
