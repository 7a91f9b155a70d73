"""Slows the guessing of passwords. The counts are stored, so a restart does not reset them."""

import math

from sqlalchemy import and_, delete, func, insert, select

from refugia.errors import RefugiaError
from refugia.store.columns import Clock
from refugia.store.database import Database
from refugia.store.group_tables import login_attempts as attempts
from refugia.store.hashing import secret_hash
from refugia.store.jobs import folded

WINDOW_SECONDS = 15 * 60
MOST_FOR_NAME_AND_ADDRESS = 5
# Wider, so that one stranger cannot lock a member out, nor one member a whole office.
MOST_FOR_ADDRESS = 50
MOST_FOR_NAME = 100
_LOCK = 0x6C6F67696E


class Throttled(RefugiaError):
    """There were too many wrong passwords."""

    def __init__(self, seconds: float) -> None:
        self.seconds = max(1, math.ceil(seconds))
        minutes = math.ceil(self.seconds / 60)
        super().__init__(f"There were too many wrong passwords. Try again in {minutes} min.")


def begin_attempt(database: Database, name: str, address: str) -> None:
    """Count an attempt before its password is checked, so that parallel ones count too."""
    name_hash = secret_hash(folded(name))
    by_name, by_address = attempts.c.name_hash == name_hash, attempts.c.address == address
    allowances = [
        (and_(by_name, by_address), MOST_FOR_NAME_AND_ADDRESS),
        (by_address, MOST_FOR_ADDRESS),
        (by_name, MOST_FOR_NAME),
    ]
    with database.write() as connection:
        if database.file is None:
            connection.execute(select(func.pg_advisory_xact_lock(_LOCK)))
        connection.execute(delete(attempts).where(attempts.c.made < Clock() - WINDOW_SECONDS))
        for condition, most in allowances:
            recent = select(func.count(), Clock() - func.min(attempts.c.made)).where(condition)
            count, age = connection.execute(recent).one()
            if count >= most:
                raise Throttled(WINDOW_SECONDS - age)
        connection.execute(
            insert(attempts).values(name_hash=name_hash, address=address, made=Clock())
        )


def forgive_attempts(database: Database, name: str, address: str | None = None) -> None:
    """Forget a name's attempts from one address, or from all."""
    chosen = delete(attempts).where(attempts.c.name_hash == secret_hash(folded(name)))
    database.change(chosen.where(attempts.c.address == address) if address else chosen)
