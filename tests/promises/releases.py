"""The folders that hold what each release promised, and how its answers are compared."""

import gzip
import hashlib
import json
from pathlib import Path

FOLDER = Path(__file__).parent / "releases"


def releases():
    return sorted(path for path in FOLDER.iterdir() if path.is_dir())


def read_json(path):
    data = path.read_bytes()
    return json.loads(gzip.decompress(data) if path.suffix == ".gz" else data)


def answer_of(client, path):
    """What a GET gives: its JSON, or else the hash of its bytes."""
    response = client.get(path)
    assert response.status_code == 200, f"{path}: {response.text}"
    if response.headers["content-type"] == "application/json":
        return response.json()
    return hashlib.sha256(response.content).hexdigest()


def losses(old, new, path=""):
    """Where the new data does not say what the old did. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone = [f"{path}.{key} is gone" for key in old if key not in new]
        parts = [(old[key], new[key], f"{path}.{key}") for key in old if key in new]
        return gone + [loss for part in parts for loss in losses(*part)]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        parts = enumerate(zip(old, new, strict=True))
        return [loss for index, pair in parts for loss in losses(*pair, f"{path}[{index}]")]
    return [] if old == new else [f"{path} was {old!r:.60}, and is {new!r:.60}"]
