"""A member's own password and tokens."""

from typing import Annotated

from pydantic import Field, StringConstraints
from starlette.requests import Request

from refugia.errors import InputError
from refugia.schema import Schema
from refugia.store import credentials, users
from refugia.store.hashing import LONGEST_PASSWORD
from refugia.web.access import Me, Who
from refugia.web.problems import not_found
from refugia.web.routes.sessions import check_password
from refugia.web.routing import Items, api_router
from refugia.web.services import HASHES, Db

router = api_router("Accounts")


class PasswordChange(Schema):
    """The password in force, and the new one."""

    current: str = Field(max_length=LONGEST_PASSWORD)
    password: str


class TokenName(Schema):
    """A reminder of where a token is used."""

    name: Annotated[str, StringConstraints(strip_whitespace=True, max_length=100)] = ""


class NewToken(credentials.Token):
    """A token with its secret, which is shown only this once."""

    token: str


@router.get("/account")
async def get_account(user: Me) -> users.User:
    return user


@router.put("/account/password", status_code=204, dependencies=[HASHES])
def change_password(
    request: Request, body: PasswordChange, user: Me, caller: Who, database: Db
) -> None:
    """Every other browser is logged out. Tokens stay."""
    if check_password(request, user.name, body.current) is None:
        raise InputError("That is not your present password. Type it again.", "current")
    users.change_password(database, user.id, body.password, caller.session_id)


@router.get("/account/tokens")
def list_tokens(user: Me, database: Db) -> Items[credentials.Token]:
    return Items(items=credentials.tokens_of(database, user.id))


@router.post("/account/tokens", status_code=201)
def add_token(body: TokenName, user: Me, database: Db) -> NewToken:
    token, secret = credentials.issue(database, user.id, "token", body.name)
    return NewToken(**vars(token), token=secret)


@router.delete("/account/tokens/{token_id}", status_code=204)
def revoke_token(token_id: str, user: Me, database: Db) -> None:
    if not credentials.revoke(database, user.id, token_id):
        raise not_found("token")
