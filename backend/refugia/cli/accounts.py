"""`refugia user` and `refugia token`. They work on the database, whether or not a server runs."""

import sys
from typing import Annotated

import typer

from refugia.cli.options import DataDir, open_database
from refugia.errors import InputError, unknown_name
from refugia.settings import load_settings
from refugia.store import credentials, invitations, users
from refugia.store.database import Database

user_app = typer.Typer(help="Manage members' accounts.", no_args_is_help=True)
token_app = typer.Typer(help="Manage the tokens that scripts log in with.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The member's name.")]


def _member(database: Database, name: str) -> users.User:
    if user := users.user_named(database, name):
        return user
    raise unknown_name("member", name, (user.name for user in users.all_users(database)), "name")


def _print_password_link(database: Database, user: users.User) -> None:
    settings = load_settings()
    invitation, secret = invitations.reset_password(database, user)
    days = invitations.LIFETIME.days
    print(f"{user.name} chooses a password at this link, which works once, for {days} days.")
    if settings.public_url is None:
        print("If the server has another address, change the link's beginning.")
    print(invitation.link(settings.public_url or f"http://127.0.0.1:{settings.port}", secret))


@user_app.command("add")
def add_user(
    name: Name,
    admin: Annotated[bool, typer.Option("--admin", help="Make the member an admin.")] = False,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Read the password from standard input.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Add a member, and print the link at which they choose a password."""
    password = sys.stdin.readline().rstrip("\r\n") if password_stdin else None
    with open_database(data_dir) as database:
        user = users.add_user(database, name, admin, password)
        print(f"Added {user.name}{' as an admin' if admin else ''} to {database.label}.")
        if password is None:
            _print_password_link(database, user)


@user_app.command("list")
def list_users(data_dir: DataDir = None) -> None:
    """Print each member's name, role and state, separated by tabs."""
    with open_database(data_dir, must_exist=True) as database:
        for user in users.all_users(database):
            state = (
                "disabled" if user.disabled else "active" if user.has_password else "no password"
            )
            print(user.name, "admin" if user.admin else "member", state, sep="\t")


@user_app.command("reset")
def reset_user(name: Name, data_dir: DataDir = None) -> None:
    """End a member's password, sessions and tokens, and print a link to choose a new password."""
    with open_database(data_dir, must_exist=True) as database:
        _print_password_link(database, _member(database, name))


@user_app.command("disable")
def disable_user(name: Name, data_dir: DataDir = None) -> None:
    """Shut a member out. Their results stay."""
    with open_database(data_dir, must_exist=True) as database:
        users.edit_user(database, _member(database, name).id, disabled=True)
    print(f"Disabled {name}.")


@user_app.command("enable")
def enable_user(name: Name, data_dir: DataDir = None) -> None:
    """Let a disabled member log in again."""
    with open_database(data_dir, must_exist=True) as database:
        users.edit_user(database, _member(database, name).id, disabled=False)
    print(f"Enabled {name}.")


@token_app.command("create")
def create_token(
    name: Name,
    label: Annotated[str, typer.Option(help="A reminder of where it is used.")] = "command line",
    data_dir: DataDir = None,
) -> None:
    """Make a token for a member, and print it. It cannot be shown again."""
    with open_database(data_dir, must_exist=True) as database:
        user = _member(database, name)
        if user.disabled:
            raise InputError(f"The account of {user.name} is disabled. Enable it first.", "name")
        print(credentials.issue(database, user.id, "token", label)[1])


@token_app.command("list")
def list_tokens(name: Name, data_dir: DataDir = None) -> None:
    """Print the id, date and label of each of a member's tokens, separated by tabs."""
    with open_database(data_dir, must_exist=True) as database:
        for token in credentials.tokens_of(database, _member(database, name).id):
            print(token.id, token.created_at.date(), token.name, sep="\t")


@token_app.command("revoke")
def revoke_token(
    name: Name,
    token_id: Annotated[str, typer.Argument(metavar="ID", help="From `refugia token list`.")],
    data_dir: DataDir = None,
) -> None:
    """End one of a member's tokens."""
    with open_database(data_dir, must_exist=True) as database:
        if not credentials.revoke(database, _member(database, name).id, token_id):
            raise InputError(f"{name} has no token with this id. See `refugia token list`.", "id")
    print("Revoked.")
