"""The sentences that say how a simulation was run, and what it found."""

from collections.abc import Iterator, Sequence

from refugia.analysis.words import joined
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.wording import (
    number,
)
from refugia.simulation.watching.extinction import GONE_SHARE

_SCHEMES = {
    "spectral": "Krogstad's fourth-order exponential Runge–Kutta method in the lattice's "
    "spectral basis",
    "stencil": "a second-order Runge–Kutta–Chebyshev method",
    "euler": "the forward Euler method",
}
_CLASSES = {"spots-stripes": "spots and stripes", "holes-stripes": "holes and stripes"}


def class_name(pattern_kind: str) -> str:
    return _CLASSES.get(pattern_kind, pattern_kind)


def lattice_words(request: Data) -> str:
    nx, ny, dx = (request["grid"][name] for name in ("nx", "ny", "dx"))
    if nx > 1 and ny > 1:
        size = f"a domain of {nx * dx:.10g} × {ny * dx:.10g}"
        return f"{nx} × {ny} square cells of side {number(dx)} ({size})"
    return f"a line of {nx * ny} cells of length {number(dx)} ({nx * ny * dx:.10g} in all)"


def _condition(condition: str | Data) -> str:
    if isinstance(condition, str):
        return condition
    if condition.get("type") == "fixed":
        far = condition["far_value"]
        beyond = "" if far is None else f" on the near edge and {number(far)} on the far edge"
        return f"fixed at {number(condition['value'])}{beyond}"
    places = {"x": "in x", "y": "in y", "mask": "at the habitat's outline"}
    return joined([f"{_condition(condition[it])} {places[it]}" for it in places if condition[it]])


def _boundaries(request: Data) -> str:
    boundary = request["boundary"]
    if isinstance(boundary, str) or "type" in boundary:
        outline = boundary == "periodic" and request["mask"] is not None
        rest = ", and zero-flux at the habitat's outline" if outline else ""
        return f"Boundaries were {_condition(boundary)}{rest}."
    shared = _condition(boundary)
    parts = [f"{shared}, and zero-flux at any other edge" if shared else "zero-flux"]
    parts += [
        f"for {name} they were instead {words}"
        for name, own in boundary["species"].items()
        if (words := _condition(own))
    ]
    return f"Boundaries were {'; '.join(parts)}."


def space_words(request: Data, lattice: str) -> Iterator[str]:
    yield f"Space was discretised by second-order finite differences on {lattice}."
    if isinstance(request["mask"], str):
        yield f"The habitat was the cells in which {request['mask']} is true or positive."
    elif request["mask"] is not None:
        cells = sum(map(sum, request["mask"]))
        yield f"The habitat was a mask of {cells:,} of these cells."
    yield _boundaries(request)


def _seed(part: Data, seeds: Sequence[int] | None) -> str:
    if seeds and len(seeds) > 1:
        return f"seeds {joined([str(seed) for seed in seeds])}"
    return f"seed {seeds[0] if seeds else part['seed']}"


def start_words(request: Data, equilibrium: Data | None = None) -> str:
    start = request["initial"]
    if start["type"] == "array":
        earlier = "the final state of an earlier run" if start["source_job"] else "a given field"
        return f"The initial state was {earlier}."
    state = ", ".join(f"{name} = {value:.6g}" for name, value in (equilibrium or {}).items())
    base = "the uniform equilibrium" + (f" ({state})" if state else "")
    if start["type"] == "formula":
        given = [
            f"{name} = {value if isinstance(value, str) else number(value)}"
            for name, value in start["values"].items()
        ]
        if not equilibrium or len(given) < len(equilibrium):
            given.append("any other species at its equilibrium")
        base = joined(given)
    at_zero = [name for name, value in (equilibrium or {}).items() if value == 0]
    if start["amplitude"]:
        base += (
            ", with each density in each cell changed by an independent uniform random fraction "
            f"of up to ±{100 * start['amplitude']:.10g}% ({_seed(start, request.get('seeds'))})"
        )
        # A run of 1.0.0, which has no `near`, left a species at zero as it was.
        if at_zero and start["type"] != "formula" and "near" in request:
            base += f", and with noise of that size added to {joined(at_zero)}"
    return f"The initial state was {base}."


def noise_words(request: Data) -> Iterator[str]:
    if not (noise := request["noise"]):
        return
    strength, memory = noise["strength"], noise["correlation_time"]
    sizes = (
        joined([f"{number(value)} for {name}" for name, value in strength.items()])
        if isinstance(strength, dict)
        else number(strength)
    )
    in_time = (
        f"an Ornstein–Uhlenbeck process in time, with correlation time {number(memory)}"
        if memory
        else "white in time, in the sense of Itô"
    )
    yield (
        f"{noise['type'].capitalize()} noise of strength {sizes} acted throughout "
        f"({_seed(noise, request.get('seeds'))}). It was white in space and {in_time}."
    )


def scheme_words(request: Data) -> str:
    solver = request["solver"]
    if solver["method"] != "euler":
        control = f"adaptive steps at a tolerance of {number(solver['tolerance'])}"
        return f"{_SCHEMES[solver['method']]}, with {control}"
    scheme = "the Euler–Maruyama method" if request["noise"] else _SCHEMES["euler"]
    return f"{scheme}, with a step of {number(solver['dt'])}"


def methods(job: FinishedJob) -> Iterator[str]:
    request, result = job.request, result_of(job)
    yield from space_words(request, lattice_words(request))
    yield start_words(request, result["equilibrium"])
    yield from noise_words(request)
    end = f"t = {result['times'][-1]:.10g}"
    if result["steady"]:
        end = f"a steady state, reached at {end},"
    yield (
        f"The system was integrated to {end} by {scheme_words(request)} "
        f"({result['solver']['steps']:,} steps)."
    )
    if (switch := result["solver"].get("stencil_from")) is not None:
        yield f"A density neared zero at t = {switch:.4g}, and {_SCHEMES['stencil']} took over."
    pattern = result["pattern"]
    scale = pattern["wavelength"]
    measured = f", with a dominant wavelength of {scale:.3g} in its power spectrum" if scale else ""
    yield (
        f"The final field of {result['species'][0]} was classified automatically as "
        f"“{class_name(pattern['kind'])}”{measured}."
    )
    if speed := pattern.get("spread_speed"):
        yield (
            f"A front's speed, {speed:.4g}, was measured from the advance of its outline along the "
            "normal, late in the time for which it travelled."
        )


def _extinction(result: Data) -> str:
    """Results stored by 1.0.0 name no extinction."""
    history, sentences = result["history"], ""
    names = result["pattern"].get("extinct", [])
    gone = [it for it in names if history["max"][it][-1] <= GONE_SHARE * max(history["max"][it])]
    if gone:
        sentences += f"{joined(gone)} {'has' if len(gone) == 1 else 'have'} died out. "
    if dying := [name for name in names if name not in gone]:
        sentences += f"{joined(dying)} {'is' if len(dying) == 1 else 'are'} dying out. "
    return f"Extinction: {sentences}" if names else ""


def _front(pattern: Data) -> str:
    if speed := pattern.get("front_speed"):
        return f", a front at speed {speed:.4g}"
    speed = pattern.get("spread_speed")
    return f", behind a front that travelled at speed {speed:.4g}" if speed else ""


def summary(job: FinishedJob) -> str:
    request, result = job.request, result_of(job)
    pattern, grid, solver = result["pattern"], result["grid"], result["solver"]
    wavelength = f", wavelength {pattern['wavelength']:.4g}" if pattern["wavelength"] else ""
    seed = request["initial"].get("seed") if request["initial"].get("amplitude") else None
    return (
        f"{_extinction(result)}"
        f"At t = {result['times'][-1]:g}{' (steady)' if result['steady'] else ''}: "
        f"{class_name(pattern['kind'])}{wavelength}{_front(pattern)}. "
        f"{grid['nx']} × {grid['ny']} cells of side "
        f"{grid['dx']:g}, {solver['steps']:,} {solver['method']} steps"
        f"{'' if seed is None else f', seed {seed}'}."
    )
