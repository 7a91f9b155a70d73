"""The second promise: a script that was written for a release runs on every later one."""

import os
import subprocess
import sys
import sysconfig

import pytest

from tests.promises.names import name_breaks, public_names
from tests.promises.releases import FOLDER, read_json
from tests.promises.rest_changes import rest_breaks
from tests.support.server import environment
from tests.web.sites import application


def test_no_route_or_field_is_removed_or_changed(release):
    assert rest_breaks(read_json(release / "openapi.json"), application().openapi()) == []


def test_no_python_name_flag_setting_or_model_is_removed_or_changed(release):
    assert name_breaks(read_json(release / "names.json"), public_names()) == []


@pytest.mark.parametrize(
    "script", sorted(FOLDER.glob("*/script.py")), ids=lambda it: it.parent.name
)
def test_a_user_s_script_runs(script, server, tmp_path):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        [sys.executable, script, server.url],
        env=environment(PATH=path, no_proxy="127.0.0.1"),
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == ["REST", "Python", "shell"]
