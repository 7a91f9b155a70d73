"""What admins do: invite members, reset passwords and disable accounts."""

from starlette.requests import Request

from refugia.errors import InputError
from refugia.schema import Schema
from refugia.store import invitations, users
from refugia.web.access import ACCOUNTS_ON, ADMIN_ONLY, Me, existing
from refugia.web.problems import not_found
from refugia.web.routing import Items, api_router
from refugia.web.services import Db, site_address

router = api_router("Admin", ACCOUNTS_ON, ADMIN_ONLY)


class UserChanges(Schema):
    """What is left out stays as it is."""

    admin: bool | None = None
    disabled: bool | None = None
    """Disabling ends the member's sessions and tokens. Their results stay."""


class InvitedRights(Schema):
    """What the new member will be."""

    admin: bool = False


class NewInvitation(invitations.Invitation):
    """An invitation with its secret, which is shown only this once."""

    token: str
    url: str


def _new(request: Request, invitation: invitations.Invitation, token: str) -> NewInvitation:
    url = invitation.link(site_address(request), token)
    return NewInvitation(**vars(invitation), token=token, url=url)


@router.get("/admin/users")
def list_users(database: Db) -> Items[users.User]:
    return Items(items=users.all_users(database))


@router.patch("/admin/users/{user_id}")
def change_user(user_id: str, changes: UserChanges, me: Me, database: Db) -> users.User:
    if user_id == me.id and (changes.disabled or changes.admin is False):
        raise InputError(
            "That could leave the group with no admin. Ask another admin to do it.",
            "disabled" if changes.disabled else "admin",
        )
    return existing(users.edit_user(database, user_id, **changes.model_dump()), "member")


@router.post("/admin/users/{user_id}/reset", status_code=201)
def reset_password(request: Request, user_id: str, me: Me, database: Db) -> NewInvitation:
    """End a member's password, sessions and tokens, and make a link to choose a new password."""
    user = existing(users.get_user(database, user_id), "member")
    return _new(request, *invitations.reset_password(database, user, me.id))


@router.get("/admin/invitations")
def list_invitations(database: Db) -> Items[invitations.Invitation]:
    return Items(items=invitations.open_invitations(database))


@router.post("/admin/invitations", status_code=201)
def invite(
    request: Request, me: Me, database: Db, rights: InvitedRights | None = None
) -> NewInvitation:
    return _new(request, *invitations.invite(database, bool(rights and rights.admin), me.id))


@router.delete("/admin/invitations/{invitation_id}", status_code=204)
def withdraw_invitation(invitation_id: str, database: Db) -> None:
    if not invitations.withdraw(database, invitation_id):
        raise not_found("invitation")
