"""How one installation is set up. Every field is an environment variable, `REFUGIA_...`."""

import ipaddress
import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, ValidationError
from pydantic import field_validator as validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from refugia.errors import InputError
from refugia.limits import Limits
from refugia.validation import field_errors

_BROKER_SCHEMES = ("redis", "rediss", "redis+socket")


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Settings(BaseSettings):
    """The settings in force."""

    model_config = SettingsConfigDict(
        env_prefix="REFUGIA_", env_ignore_empty=True, use_attribute_docstrings=True
    )

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("refugia"))
    """Holds the SQLite database, when there is no `database_url`."""
    database_url: str | None = Field(default=None, repr=False)
    """An outside database, such as `postgresql://user:password@host/refugia`."""
    broker_url: str | None = Field(default=None, repr=False)
    """An outside Redis-protocol server. Without one, `refugia serve` starts its own."""

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    accounts: bool = False
    """Whether members must log in."""
    open_without_accounts: bool = False
    """Allows serving beyond this machine with accounts off, so to anyone who can connect."""
    public_url: str | None = None
    """The address that members type, when a proxy stands in front."""
    allowed_hosts: Annotated[list[str], NoDecode] = Field(default_factory=list)
    """Further names accepted in the Host header, separated by commas."""

    workers: NonNegativeInt | None = None
    """How many long jobs run at once here. By default, one for each core."""
    warm_up: bool = True
    """Whether idle workers compile the papers' models before they are asked for."""
    lease_seconds: float = Field(default=20, ge=1, le=86_400)
    """How long a silent worker keeps its job."""
    checkpoint_seconds: PositiveFloat = 30
    """Time between the checkpoints of a long run."""
    max_attempts: PositiveInt = 5
    """How often in a row a job may lose its worker before it fails."""
    preview_seconds: float = Field(default=3600, gt=0, le=1e9)
    """How long previews are kept."""
    disk_reserve_bytes: NonNegativeInt = 64 * 2**20
    """Free space that results leave on SQLite's disk, so that deleting still works."""

    limits: Limits = Field(default_factory=Limits)

    @validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @validator("allowed_hosts", mode="before")
    @classmethod
    def _split(cls, hosts: object) -> object:
        return hosts.lower().replace(",", " ").split() if isinstance(hosts, str) else hosts

    @validator("public_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
            raise ValueError("Give an address with no path, such as https://refugia.example.org")
        return url.rstrip("/")

    @validator("broker_url")
    @classmethod
    def _redis_address(cls, url: str | None) -> str | None:
        if url is None:
            return None
        # The parser's own message could quote a piece of the password.
        with suppress(ValueError):
            parts = urlsplit(url)
            if parts.scheme in _BROKER_SCHEMES and parts.port != 0:
                return url
        raise ValueError("Give an address such as redis://host:6379/0")

    @property
    def database_address(self) -> str | Path:
        """The URL of the outside database, or else the SQLite file."""
        return self.database_url or self.data_dir / "refugia.db"

    @property
    def is_loopback(self) -> bool:
        """Whether only this machine can reach `host`."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def environment(self) -> dict[str, str]:
        """The environment in which another process would have these same settings."""
        values = self.model_dump(exclude={"limits"}, exclude_none=True) | self.limits.model_dump()
        values["allowed_hosts"] = ",".join(self.allowed_hosts)
        return {**os.environ, **{f"REFUGIA_{k.upper()}": str(v) for k, v in values.items()}}


def load_settings(**options: Any) -> Settings:
    """The environment's settings, overridden by those options that are not None."""
    try:
        return Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        first = field_errors(error.errors(include_input=False))[0]
        name = f"REFUGIA_{first.field.upper()}"
        raise InputError(f"The setting {name} cannot be used. {first.message}", name) from None
