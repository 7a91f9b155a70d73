"""Every refusal and failure, as an RFC 9457 problem document."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from refugia.errors import InputError, RefugiaError
from refugia.schema import Schema
from refugia.validation import InvalidFields, field_errors

PROBLEM_TYPE = "application/problem+json"
_NO_OBJECT = ("missing", "model_attributes_type")


class FieldProblem(Schema):
    """What is wrong with one field."""

    field: str
    """A dotted path such as `grid.dx`. It is empty when the request as a whole is meant."""
    message: str
    line: int | None = None
    """Where the mistake lies in a text, counting from 1."""
    column: int | None = None
    length: int | None = None


class Problem(Schema):
    """Why a request was not carried out."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """The cause and the remedy."""
    errors: list[FieldProblem]


class Refusal(HTTPException):
    """A request that is turned down with a given status."""

    def __init__(
        self, status: int, detail: str, field: str = "", headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(status, detail, headers)
        self.field = field


def not_found(what: str) -> Refusal:
    """One answer for what does not exist and for what is hidden, so that neither shows."""
    return Refusal(404, f"There is no such {what}, or you may not see it. Check the address.")


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _field_problem(error: InputError) -> FieldProblem:
    place = vars(error.place) if error.place else {}
    return FieldProblem(field=_printable(error.field), message=_printable(error.message), **place)


def problem(status: int, detail: str, errors: Sequence[InputError] = ()) -> Problem:
    """The document for a status."""
    return Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=_printable(detail),
        errors=[_field_problem(error) for error in errors],
    )


def problem_of(error: RefugiaError | HTTPException | RequestValidationError) -> Problem:
    """The document for an error that was raised on purpose."""
    if isinstance(error, RequestValidationError):
        if any(f["loc"] == ("body",) and f["type"] in _NO_OBJECT for f in error.errors()):
            return problem(422, "Send a JSON object as the body. /docs lists its fields.")
        # The first part of a location says only whether it is in the body, query or path.
        findings = ({**finding, "loc": finding["loc"][1:]} for finding in error.errors())
        error = InvalidFields(field_errors(findings))
    if isinstance(error, InvalidFields):
        return problem(422, error.message, error.errors)
    if isinstance(error, InputError):
        return problem(422, error.message, [error])
    if isinstance(error, RefugiaError):
        return problem(422, str(error))
    if isinstance(error, Refusal) and error.field:
        return problem(error.status_code, error.detail, [InputError(error.detail, error.field)])
    return problem(error.status_code, error.detail)
