"""Builds the application for tests, with members and finished jobs."""

import socket
from contextlib import closing, contextmanager
from functools import cache

import uvicorn
from anyio.from_thread import start_blocking_portal
from starlette.testclient import TestClient

from refugia.settings import Settings
from refugia.store.credentials import issue
from refugia.store.users import add_user
from refugia.web.app import create_app
from refugia.web.services import Services
from tests.support.jobs import run_queued_jobs, small_simulation

ADDRESS = "http://127.0.0.1:8000"
API = f"{ADDRESS}/api/v1"
PASSWORD = "spots and stripes"
LOGISTIC = "du/dt = r*u*(1 - u/K) + d*lap(u)\nr = 1\nK = 2\nd = 0.1"
STUDY = """\
format = 1
title = "A manuscript"
model = "bazykin-refuge"

[[claims]]
id = "prey"
place = "Section 2"
statement = "The prey's equilibrium"
printed = 0.1166
formula = "u"
"""


@cache
def application():
    """It is costly to build, and holds nothing of a site but its services."""
    return create_app(Settings())


class Site:
    """The application, moved from one database to the next."""

    def __init__(self, accounts):
        self._accounts = accounts
        self._portal = None
        self.app = application()

    @contextmanager
    def on(self, database_url, **settings):
        before = self.app.state.services, self._portal
        given = {"accounts": self._accounts, "database_url": database_url, "broker_url": None}
        services = self.app.state.services = Services(Settings(**given | settings))
        try:
            # With no loop of its own, a client starts a thread and a loop for each request.
            with closing(services.database), start_blocking_portal() as self._portal:
                yield self
        finally:
            self.app.state.services, self._portal = before

    def configured(self, **settings):
        """The same site and data, with other settings."""
        return self.on(self.app.state.services.settings.database_url, **settings)

    @property
    def database(self):
        return self.app.state.services.database

    def client(self, base_url=API, **options):
        client = TestClient(self.app, base_url, follow_redirects=False, **options)
        client.portal = self._portal
        return client

    @contextmanager
    def listening(self):
        """The site's address on a real socket, for what a test client cannot do."""
        server = uvicorn.Server(uvicorn.Config(self.app, lifespan="off", log_config=None))
        with socket.create_server(("127.0.0.1", 0)) as listener:
            # Without this, each small answer waits 40 ms for an acknowledgement.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            serving = self._portal.start_task_soon(server.serve, [listener])
            try:
                yield f"http://127.0.0.1:{listener.getsockname()[1]}"
            finally:
                server.should_exit = True
                serving.result()

    def member(self, name, admin=False, password=None):
        """A new member's client, which sends a token."""
        user = add_user(self.database, name, admin, password)
        _, token = issue(self.database, user.id, "token")
        client = self.client(headers={"Authorization": f"Bearer {token}"})
        client.user_id = user.id
        return client

    def browser(self, name, password=PASSWORD):
        """A client that has logged in as a page does."""
        client = self.client()
        session = ok(client.post("/session", json={"name": name, "password": password}))
        client.headers["X-CSRF-Token"] = session["csrf_token"]
        return client

    def work(self):
        run_queued_jobs(self.app.state.services.settings)

    def run(self, client, request=None, **labels):
        """The path of a job that has succeeded."""
        path = submit(client, request, **labels)
        self.work()
        job = ok(client.get(path))
        assert job["status"] == "succeeded", job["error"]
        return path


def ok(response, status=None):
    """The data of an answer that must be a success."""
    assert response.status_code == status if status else response.is_success, response.text
    return response.json() if response.content else None


def refused(response, status):
    """The problem document of an answer that must be a refusal."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    return problem


def submit(client, request=None, **labels):
    """The path of a new job."""
    job = ok(client.post("/jobs", json={**(request or small_simulation()), **labels}), 202)
    return f"/jobs/{job['id']}"


def id_of(path):
    return path.rpartition("/")[2]


def titles(client, **filters):
    return [job["title"] for job in ok(client.get("/jobs", params=filters))["items"]]


def upload(client, path, content, filename="file.toml", **fields):
    return client.post(path, files={"file": (filename, content)}, data=fields)
