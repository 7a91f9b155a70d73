"""The installed version, which every resolved request records."""

from importlib.metadata import version

VERSION = version("refugia")
