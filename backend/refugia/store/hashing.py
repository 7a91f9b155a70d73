"""Passwords and random secrets. Only their hashes are stored."""

import hashlib
import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from refugia.errors import InputError

SHORTEST_PASSWORD = 10
LONGEST_PASSWORD = 1024

_HASHER = PasswordHasher()


def new_secret() -> str:
    """256 random bits, safe in a URL and as a command's argument."""
    return secrets.token_hex(32)


def secret_hash(secret: str) -> str:
    """A fast hash, which is enough for a secret that cannot be guessed."""
    return hashlib.sha256(secret.encode("utf-8", "surrogatepass")).hexdigest()


def _as_bytes(password: str) -> bytes:
    # Keyboards differ in how they compose an accented letter.
    return unicodedata.normalize("NFKC", password).encode("utf-8", "surrogatepass")


def password_hash(password: str) -> str:
    """The Argon2id hash of a new password, or an error if its length does not do."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"Choose a password of {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters.",
            "password",
        )
    return _HASHER.hash(_as_bytes(password))


@cache
def _decoy_hash() -> str:
    return password_hash(new_secret())


def password_matches(stored: str | None, password: str) -> bool:
    """Whether it is the password. It takes as long with none stored, so that names stay hidden."""
    against = stored or _decoy_hash()
    try:
        return _HASHER.verify(against, _as_bytes(password))
    except (VerificationError, InvalidHashError):
        return False
