"""The group set-up: the Compose file's own commands and settings, run as plain processes."""

import re
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
import yaml

from refugia.store.database import Database
from refugia.store.workers import live_workers
from tests.support.jobs import slow_simulation
from tests.support.outside import Broker, Postgres
from tests.support.processes import eventually
from tests.support.server import Command, Server

COMPOSE_FILE = Path(__file__).parents[2] / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE_FILE.read_text())["services"]


def test_the_compose_file_meets_the_schema_and_exposes_only_the_web_server():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, COMPOSE_FILE], check=True)
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "migrate"
    ]
    for name in ("web", "worker"):
        wait = SERVICES[name]["depends_on"]["migrate"]
        assert wait == {"condition": "service_completed_successfully"}
        assert "container_name" not in SERVICES[name]
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            assert "PASSWORD" not in name or value.startswith("${POSTGRES_PASSWORD:?")


@pytest.mark.usefixtures("outside")
def test_two_hosts_that_share_no_folder_serve_a_group(tmp_path):
    with ExitStack() as stack:
        postgres, broker = stack.enter_context(Postgres()), stack.enter_context(Broker())
        database = stack.enter_context(closing(Database(postgres.create_database("refugia"))))
        given = {"POSTGRES_PASSWORD": postgres.password, "JOBS_PER_WORKER": "1"}

        def local(text):
            """What Compose would make of a text, with loopback in place of its network."""
            text = re.sub(r"\$\{(\w+):[-?]([^}]*)}", lambda m: given.get(m[1], m[2]), text)
            text = text.replace("database:5432", f"127.0.0.1:{postgres.port}")
            text = text.replace("redis://broker:6379/0", broker.url)
            return text.replace("0.0.0.0", "127.0.0.1").replace("8000", str(web.port))

        def container(name, home):
            settings = {key: local(value) for key, value in SERVICES[name]["environment"].items()}
            own = {"HOME": home, "REFUGIA_CACHE_DIR": home / "cache", "XDG_DATA_HOME": home}
            return Command(home, *map(local, SERVICES[name]["command"][1:]), **settings, **own)

        web = Server(tmp_path / "web")
        like_web = container("web", tmp_path / "web")
        web.arguments, web.environment = like_web.arguments, like_web.environment
        assert container("migrate", tmp_path / "migrate").start().process.wait(120) == 0
        hosts = [container("worker", tmp_path / name) for name in ("one", "two")]
        probe = SERVICES["worker"]["healthcheck"]["test"][2:]
        assert hosts[0].cli(*probe).returncode == 1
        for part in (*hosts, web):
            stack.enter_context(part)
        probe_web = map(local, SERVICES["web"]["healthcheck"]["test"][2:])
        subprocess.run([sys.executable, *probe_web], check=True)
        eventually(lambda: web.health()["workers"] == 2, "both hosts")
        assert hosts[0].cli(*probe).returncode == 0

        assert web.client.get("/jobs").status_code == 401
        web.cli("user", "add", "admin", "--admin", input="", check=True)
        token = web.cli("token", "create", "admin", check=True).stdout.split()[-1]
        web.client.headers["Authorization"] = f"Bearer {token}"

        sweep = web.submit({**slow_simulation(10**9), "kind": "sweep", "seeds": [1, 2]})

        def general_workers_busy():
            return sum(bool(w.job_id) for w in live_workers(database) if not w.express)

        eventually(lambda: general_workers_busy() == 2, "a child on each host")
        web.client.post(f"/jobs/{sweep['id']}/cancel").raise_for_status()

        broker.kill()
        assert not web.health()["broker"]
        job = web.submit(slow_simulation(20_000))
        broker.start()
        assert web.wait(job["id"])["status"] == "succeeded"

        postgres.kill()
        assert web.client.post("/jobs", json=slow_simulation(20_000)).status_code == 503
        assert web.client.get(f"/jobs/{job['id']}").status_code == 503
        assert not web.health()["database"]
        postgres.start()
        assert web.client.get(f"/jobs/{job['id']}/fields.npz").status_code == 200
    assert not list(tmp_path.rglob("*.db"))
