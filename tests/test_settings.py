"""Settings reach other processes unchanged, and the manual lists them all."""

import re
from pathlib import Path

import pytest

from refugia.errors import InputError
from refugia.limits import Limits
from refugia.settings import Settings, load_settings


def test_a_child_process_gets_the_same_settings(monkeypatch, tmp_path):
    settings = Settings(
        data_dir=tmp_path, accounts=True, allowed_hosts=["a", "b"], limits=Limits(max_frames=7)
    )
    for name, value in settings.environment().items():
        monkeypatch.setenv(name, value)
    assert load_settings() == settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("REFUGIA_ACCOUNTS", "perhaps"),
        ("REFUGIA_BROKER_URL", "amqp://localhost"),
        ("REFUGIA_BROKER_URL", "redis://localhost:port"),
        ("REFUGIA_PUBLIC_URL", "example.org"),
        ("REFUGIA_LEASE_SECONDS", "nan"),
        ("REFUGIA_LEASE_SECONDS", "0.1"),
        ("REFUGIA_PREVIEW_SECONDS", "1e300"),
        ("REFUGIA_MAX_FRAMES", "0"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        load_settings()


def test_the_manual_gives_every_setting_and_the_true_limits():
    manual = (Path(__file__).parents[1] / "docs" / "operations.md").read_text()
    assert [n for n in Settings.model_fields if f"`{n.upper()}`" not in manual] == ["limits"]
    for name, field in Limits.model_fields.items():
        assert int(re.search(rf"`{name.upper()}` \| (\d+)", manual)[1]) == field.default
