"""The form asks for every input that is needed, and for none that cannot matter."""

import random
import tomllib

import pytest

import normtrace
from support import EXAMPLES, SHIPPED_CASES, case_id

FILLED = [EXAMPLES / f"{name}.toml" for name in ("tube-member", "concrete-beam", "forging-hammer", "corbel")]
FILLED += random.Random(9).sample([path for path in SHIPPED_CASES if "refus" not in path.read_text("utf-8")], 8)
BAR = {"role": "web", "shape": "round_tube", "N": "-580"}


def asked(client, address, typed):
    fields = client.post(f"{address}/state", data=typed).json()["fields"]
    return {key for key, field in fields.items() if field["asked"] and "[" not in key}


@pytest.mark.parametrize("case", FILLED, ids=case_id)
def test_answering_only_what_is_asked_reaches_the_result_of_the_file(client, read, case):
    page, whole = read(client.post("/open", files={"file": case.read_bytes()})), normtrace.run(case)
    pinned = {caveat.name for caveat in whole.caveats if caveat.kind == "pinned"}
    typed, shown = None, pinned
    while typed != (answers := {key: text for key, text in page.typed.items() if key.partition("[")[0] in shown}):
        typed, shown = answers, shown | asked(client, page.address, answers)
    filled = normtrace.run(tomllib.loads(client.post(f"{page.address}/save", data=typed).text))
    assert (filled.status, filled.checks, filled.missing) == (whole.status, whole.checks, whole.missing)


def test_a_blank_form_marks_what_it_needs(toy):
    fields = toy.post("/case/toy/tie/state", data={}).json()["fields"]
    assert {key for key, field in fields.items() if field["missing"]} == {"N", "l", "role"}


def test_an_input_goes_when_it_can_no_longer_change_the_answer(toy):
    assert asked(toy, "/case/toy/tie", {"l": "4"}) >= {"role"}
    assert asked(toy, "/case/toy/tie", {"l": "1"}) == {"N", "l", "f", "size"}


def test_a_tube_is_not_asked_about_gussets_and_spacers(client):
    tube = asked(client, "/case/steel-truss/member", BAR)
    angles = asked(client, "/case/steel-truss/member", BAR | {"shape": "paired_angles"})
    assert "t_g" in angles - tube
    assert {"l", "steel", "section"} <= tube


def test_a_complete_beam_is_not_asked_about_flanges_tendons_or_axial_loads(client, read):
    page = read(client.get("/example/concrete-beam"))
    assert set(page.asked) & {"b_f", "h_f_prime", "d_p", "a_p", "theta_inc", "N_ser"} == set()
    assert "theta_inc" in asked(client, page.address, page.typed | {"A_s_inc": "200"})


def test_a_slip_in_one_field_does_not_rearrange_the_form(client):
    address = "/case/steel-truss/member"
    assert asked(client, address, BAR | {"l": "4,1 мм мм"}) == asked(client, address, BAR)
