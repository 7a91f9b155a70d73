"""The public names outside REST, each with its parameters, and what a later version breaks."""

import dataclasses
import inspect

from typer.main import get_command

import refugia
from refugia.cli.main import COMMANDS, _application
from refugia.kinds.study.catalog import builtin_studies
from refugia.limits import Limits
from refugia.models import catalog
from refugia.settings import Settings

_REQUIRED = "required"


def _parameter(default, position=None, by_name=True, **more):
    return {"default": default, "position": position, "by_name": by_name, **more}


def signature_of(function):
    """The parameters by name. `*args` and `**options` go by their stars alone."""
    found = {}
    for position, given in enumerate(inspect.signature(function).parameters.values()):
        if stars := {given.VAR_POSITIONAL: "*", given.VAR_KEYWORD: "**"}.get(given.kind):
            found[stars] = _parameter(None)
            continue
        shown = getattr(given.default, "__name__", None) or repr(given.default)
        found[given.name] = _parameter(
            _REQUIRED if given.default is given.empty else shown,
            None if given.kind is given.KEYWORD_ONLY else position,
            given.kind is not given.POSITIONAL_ONLY,
        )
    return found


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("refugia")


def _members(name, cls):
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    members = dict.fromkeys([*fields, *getattr(cls, "model_fields", ())])
    for base in filter(_is_ours, reversed(cls.__mro__)):
        members |= dict.fromkeys(inspect.get_annotations(base)) | dict(vars(base))
    for member, value in members.items():
        if not member.startswith(("_", "model_config")) or member in ("__getitem__", "__enter__"):
            is_method = inspect.isfunction(value) or isinstance(value, classmethod | staticmethod)
            yield f"{name}.{member}", signature_of(getattr(cls, member)) if is_method else {}
    if issubclass(cls, Exception):
        yield from ((f"{name} as a {base.__name__}", {}) for base in cls.__mro__[1:-2])


def _python_names():
    for short in refugia.__all__:
        name, value = f"refugia.{short}", getattr(refugia, short)
        if inspect.isclass(value):
            # Of the classes, only a client is made by its user.
            yield name, signature_of(value) if short == "Client" else {}
            yield from _members(name, value)
        else:
            yield name, signature_of(value) if callable(value) else {}


def flags_of(command):
    """A command's arguments by position, and its options by each spelling."""
    found = {}
    arguments = [given for given in command.params if given.param_type_name == "argument"]
    for given in command.params:
        default = _REQUIRED if given.required else str(given.default)
        more = {
            "values": 0 if getattr(given, "is_flag", False) else given.nargs,
            "choices": [str(choice) for choice in given.type_descriptor.choices or ()],
            "repeats": given.multiple,
        }
        if given in arguments:
            position = arguments.index(given)
            found[f"argument {position + 1}"] = _parameter(default, position, False, **more)
        else:
            found |= dict.fromkeys(
                [*given.opts, *given.secondary_opts], _parameter(default, **more)
            )
    return found


def _commands(name, command):
    yield name, flags_of(command)
    for part, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {part}", inner)


def public_names():
    """Python's names, the commands, the settings, and the ids of the models and studies."""
    found = dict(_python_names())
    found["refugia"] = flags_of(get_command(_application([])))
    for name in COMMANDS:
        found |= _commands(f"refugia {name}", get_command(_application([name])).commands[name])
    for setting in sorted({*Settings.model_fields, *Limits.model_fields} - {"limits"}):
        found[f"REFUGIA_{setting.upper()}"] = {}
    for model_id, file in catalog().items():
        defaults = file.model.resolve_parameters({})
        found[f"model {model_id}"] = {name: _parameter(value) for name, value in defaults.items()}
        found[f"model {model_id} of {', '.join(file.model.species)}"] = {}
    return found | {f"study {study_id}": {} for study_id in builtin_studies()}


def _parameter_breaks(old, new):
    if old["default"] not in (_REQUIRED, new["default"]):
        yield f"had the default {old['default']}, and now has {new['default']}"
    if old["position"] not in (None, new["position"]):
        yield "has moved"
    if old["by_name"] and not new["by_name"]:
        yield "cannot be given by name"
    if old.get("values") != new.get("values") or (old.get("repeats") and not new["repeats"]):
        yield "takes another number of values"
    if new.get("choices") and not set(old["choices"] or [None]) <= set(new["choices"]):
        yield f"takes only {', '.join(new['choices'])}"


def name_breaks(old, new):
    """One line for each name or parameter that is gone or has changed. Additions give none."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name in (name for name in old if name in new):
        before, after = old[name], new[name]
        for key, parameter in before.items():
            inner = _parameter_breaks(parameter, after[key]) if key in after else ["is gone"]
            found += [f"{name}: {key} {each}" for each in inner]
        needed = (key for key in after if key not in before and after[key]["default"] == _REQUIRED)
        found += [f"{name}: {key} is new and required" for key in needed]
    return found
