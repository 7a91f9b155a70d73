"""The switch for signed species, the choice of conserved totals, and rival states."""

import re

from playwright.sync_api import expect

from tests.frontend.exploring import address_state, control, enter, explore, submit, without_plots

NERVE = "v_t = v - v^3/3 - w + I0 + lap(v)\nw_t = ep*(v + 0.7 - 0.8*w)\nI0 = 0.5\nep = 0.08"
FLOW = "(b*(0.067 + g*a^2/(1 + a^2)) - a)"
PINNING = f"a_t = D*lap(a) + {FLOW}\nb_t = 10*lap(b) - {FLOW}\ng = 1\nD = 0.1"
ALONG = {"job": "thresholds", "thresholds.name": "I0", "thresholds.min": 0, "thresholds.max": 2}


def box(page, species):
    return page.get_by_role("group", name="Species that may be negative").get_by_label(species)


def test_the_warning_turns_the_switch_on_and_a_job_keeps_it(page, server):
    without_plots(page)
    explore(page, {"equations": NERVE, **ALONG})
    page.locator("#verdict").get_by_role("button", name="Allow negative values").click()
    expect(page.locator("#verdict h2")).to_contain_text("Hopf")
    expect(page.locator("#equilibria")).to_contain_text("−0.8048")
    assert address_state(page)["signed"] == "1"
    box(page, "w").uncheck()
    expect(page).to_have_url(re.compile("signed=v"))
    job = submit(page, server, "Find the thresholds")
    assert job["request"]["signed"] == ["v"]
    explore(page, {"from": job["id"]})
    expect(box(page, "v")).to_be_checked()
    expect(box(page, "w")).not_to_be_checked()


def test_a_jobs_warning_runs_it_again_with_signs(page, server):
    without_plots(page)
    axes = {"x": {"name": "I0", "min": 0, "max": 2, "n": 9}, "y": {"name": "ep", "n": 9}}
    first = server.run({"kind": "map", "model": {"equations": NERVE}, **axes})
    page.goto(f"/jobs/{first['id']}")
    second = submit(page, server, "Run again, allowing negative values")
    assert second["request"] == first["request"] | {"signed": ["v", "w"]}
    assert second["derived_from"] == first["id"]


def test_a_simulation_that_is_run_again_with_signs_keeps_its_starting_state(page, server):
    without_plots(page)
    model = {"equations": "u_t = u - u^3 - v + lap(u)\nv_t = u - 2*v + lap(v)"}
    run = {"grid": {"nx": 8, "ny": 1, "dx": 1}, "t_end": 5, "equilibrium": 0}
    start = {"type": "formula", "values": {"u": "u_eq + 0.1", "v": 1}}
    first = server.run({"kind": "simulation", "model": model, "initial": start, **run})
    page.goto(f"/jobs/{first['id']}")
    second = server.wait(submit(page, server, "Run again, allowing negative values")["id"])
    # The origin was first in the list, and now follows a negative state.
    assert (second["status"], second["request"]["equilibrium"]) == ("succeeded", 1)


def test_the_editor_saves_the_signs_and_explore_can_overrule_them(page, server):
    without_plots(page)
    page.goto("/editor")
    enter(page, {"equations": NERVE, "name": "Nerve"})
    for species in "vw":
        box(page, species).check()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page).to_have_url(re.compile(r"\?model=[\w-]+$"))
    model = address_state(page)["model"]
    assert server.client.get(f"/models/{model}").json()["signed"] == ["v", "w"]
    explore(page, {"model": model})
    expect(page.locator("#verdict h2")).to_contain_text("Hopf")
    for species in "vw":
        box(page, species).uncheck()
    expect(page.locator("#verdict h2")).to_have_text("No coexistence")
    server.client.delete(f"/models/{model}")


def test_the_headline_promises_no_pattern_where_extinction_is_stable(page):
    without_plots(page)
    equations = "u_t = lap(u) - 3*div(u*grad(v)) + u*(1-u)*(u-0.8)\nv_t = lap(v) + u - v"
    explore(page, {"equations": equations})
    expect(page.locator("#verdict h2")).to_have_text("Turing instability, but u and v can die out")
    page.locator("#verdict").get_by_role("button", name=re.compile(r"u\s=\s0, v\s=\s0")).click()
    expect(page.locator("#verdict h2")).to_contain_text("Stable")


def test_the_chosen_totals_go_into_a_job_and_come_back(page, server):
    without_plots(page)
    explore(page, {"equations": PINNING, "job": "map", "map.x.n": 5, "map.y.n": 5})
    enter(page, {"near.a": 0.4, "near.b": 2})
    expect(page.locator("#verdict h2")).to_contain_text("Turing instability")
    job = submit(page, server, "Compute the map")
    assert job["request"]["near"] == {"a": 0.4, "b": 2}
    explore(page, {"from": job["id"], "job": "trajectory"})
    expect(control(page, "near.a")).to_have_value("0.4")
    assert submit(page, server, "Follow the trajectories")["kind"] == "trajectory"
