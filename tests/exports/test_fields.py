import io
import json

import numpy as np
import pytest
import xarray
from scipy.io import loadmat

import refugia
from refugia.exports import fields
from refugia.files import read_field
from tests.support.results import REQUESTS, example, quietly


def read_back(name, content):
    if name == "fields.npz":
        found = dict(np.load(io.BytesIO(content), allow_pickle=False))
        return found | {"request": str(found["request"])}
    if name == "fields.mat":
        found = loadmat(io.BytesIO(content))
        species = [cell.item() for cell in found["species"].ravel()]
        return found | {"species": species, "request": found["request"].item()}
    with xarray.open_dataset(io.BytesIO(content), engine="scipy") as dataset:
        assert dataset["fields"].dims == ("time", "species", "y", "x")
        assert dataset["time"].equals(dataset["times"].rename("time"))
        return {key: dataset[key].values for key in dataset.variables} | dataset.attrs


FILES = ["fields.npz", "fields.mat", "fields.nc"]


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("case", ["plane", "masked", "line"])
def test_every_format_holds_the_same_run(case, name):
    run = example(case)
    found = read_back(name, run.read(name))
    np.testing.assert_array_equal(found["fields"], run.fields, strict=True)
    assert found["times"].ravel().tolist() == run.times
    assert found["x"].ravel().tolist() == [cell + 0.5 for cell in range(run.grid.nx)]
    assert found["y"].ravel().tolist() == [cell + 0.5 for cell in range(run.grid.ny)]
    assert list(found["species"]) == ["u", "v"]
    assert json.loads(found["request"]) == run.request
    if case == "masked":
        x, y = np.meshgrid(found["x"], found["y"])
        np.testing.assert_array_equal(found["mask"], x + y > 8)


@pytest.mark.parametrize("name", FILES)
def test_three_species_of_an_odd_size_and_chosen_frames(name):
    equations = "\n".join(f"d{it}/dt = 1 - {it} + lap({it})" for it in ("prey", "v", "top"))
    grid, solver = {"nx": 5, "ny": 3, "dx": 1}, {"method": "euler"}
    run = quietly(refugia.simulate, equations, grid=grid, t_end=1, solver=solver)
    found = read_back(name, run.read(name, frame=[-1, 0, 2]))
    np.testing.assert_array_equal(found["fields"], run.fields[[0, 2, -1]])
    assert list(found["species"]) == ["prey", "v", "top"]


def test_a_mat_file_written_in_slabs_is_the_same(monkeypatch):
    monkeypatch.setattr(fields, "_SLAB_BYTES", 1000)
    run = example("plane")
    np.testing.assert_array_equal(
        read_back("fields.mat", run.read("fields.mat"))["fields"], run.fields
    )


def test_a_run_too_large_for_matlab_names_the_remedy(monkeypatch):
    monkeypatch.setattr(fields, "_LARGEST_MAT_BYTES", 1000)
    with pytest.raises(refugia.LimitError, match="ncread"):
        example("plane").read("fields.mat")


@pytest.mark.parametrize("name", ["fields.npz", "fields.mat"])
@pytest.mark.parametrize("case", ["plane", "masked", "line"])
def test_a_download_uploads_as_it_is(case, name):
    run = example(case)
    reading = read_field(run.read(name), name, species=["u", "v"])
    np.testing.assert_array_equal(reading.values, run.fields[-1])


def test_the_request_in_the_file_repeats_the_field():
    unseeded = quietly(refugia.run, {**REQUESTS["plane"], "initial": {}})
    request = json.loads(read_back("fields.nc", unseeded.read("fields.nc"))["request"])
    assert quietly(refugia.run, request).fields.tobytes() == unseeded.fields.tobytes()
