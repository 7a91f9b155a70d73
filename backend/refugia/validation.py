"""Turns pydantic's findings into errors that name the field and the remedy."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from refugia.errors import InputError

_Data = TypeVar("_Data", bound=BaseModel)
_MOST_REPORTED = 20
_MESSAGES = {
    "extra_forbidden": "There is no such field. Remove it or check its spelling.",
    "missing": "This field is required.",
    "finite_number": "Give a finite number, not NaN or infinity.",
}


class InvalidFields(InputError):
    """One or more fields are wrong. It reads as the first, and `errors` holds them all."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        first = errors[0]
        prefix = f"{first.field}: " if first.field else ""
        super().__init__(prefix + first.message, first.field, first.place)
        self.errors = list(errors)


def field_errors(findings: Iterable[Mapping[str, Any]]) -> list[InputError]:
    """One error for each of pydantic's findings. Union tags, written `<tag>`, are no fields."""
    errors = []
    for finding, _ in zip(findings, range(_MOST_REPORTED), strict=False):
        path = ".".join(str(part) for part in finding["loc"] if not str(part).startswith("<"))
        message = _MESSAGES.get(finding["type"]) or finding["msg"].removeprefix("Value error, ")
        errors.append(InputError(message.rstrip(".") + ".", path))
    return errors


def validate(data_type: type[_Data], data: object) -> _Data:
    """Build `data_type` from plain data, or raise `InvalidFields`."""
    try:
        return data_type.model_validate(data)
    except ValidationError as error:
        findings = error.errors(include_url=False, include_input=False)
        raise InvalidFields(field_errors(findings)) from None
