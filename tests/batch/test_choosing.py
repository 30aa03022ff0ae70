"""The sizes chosen for a member, against trying every entry of the catalogue with single runs."""

import csv
import random

import pytest
import tomli_w

import normtrace
from normtrace.batch import catalogue_choice
from support import EXAMPLES, ROOT

TRUSS = {"code": "steel-truss", "subject": "member", "given": {"role": "web", "steel": "C245"}}
FRAME = {
    "code": "sp16",
    "subject": "member",
    "given": {"steel": "C255", "shape": "i_beam", "role": "column", "loading": "static", "restraint": "ends"}
    | {"mu_x": 1, "mu_y": 1, "local_load": False},
}
COLUMN = {
    "code": "sp63",
    "subject": "column",
    "given": {"concrete": "B25", "steel": "A500", "exposure": "indoor", "cover": "35 mm", "determinate": False}
    | dict.fromkeys(["b", "h"], "400 mm")
    | dict.fromkeys(["l", "l_0", "l_0_out"], "3.6 m"),
}


def catalogue(code, name, order):
    (path,) = (ROOT / "rules" / code).rglob(f"{name}.csv")
    with path.open(encoding="utf-8") as file:
        return sorted(csv.DictReader(file), key=order)


def tubes():
    def weight(row):
        return round((float(row["d [mm]"]) - (t := float(row["t [mm]"]))) * t, 6), t

    return [row["section"] for row in catalogue("steel-truss", "round_tubes", weight)]


def angles():
    rows = catalogue("steel-truss", "angles", lambda row: (float(row["A [cm^2]"]), float(row["t [mm]"])))
    return [row["section"] for row in rows if float(row["b [mm]"]) >= 45]


def i_beams(*series):
    rows = catalogue("sp16", "i_beams", lambda row: (float(row["A [cm^2]"]), row["series"], float(row["h [mm]"])))
    return [row["section"] for row in rows if row["series"] in series]


def passes(case, rows, **sizes):
    return all(normtrace.run(case, given=row | sizes).status == "pass" for row in rows)


def lightest(case, rows, sections):
    return next((section for section in sections if passes(case, rows, section=section)), "")


@pytest.fixture(params=["all at once", "by elimination"])
def method(request, monkeypatch):
    if request.param == "by elimination":
        monkeypatch.setattr(catalogue_choice, "_FEW_PAIRS", 0)


@pytest.fixture
def chosen(tmp_path):
    """Runs the rows of each member in a shuffled table, and returns its governing row."""

    def run(case, members, find=(), **common):
        rows = [{"member": name} | row for name, own in members.items() for row in own]
        random.Random(0).shuffle(rows)
        with (tmp_path / "rows.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        case = case | {"given": case["given"] | common}
        normtrace.batch_file(case, tmp_path / "rows.csv", tmp_path / "out.csv", worst_by="member", find=find)
        with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
            return {row["member"]: row for row in csv.DictReader(file)}

    return run


def random_members(seed, count, row, **common):
    draw = random.Random(seed)
    lengths = [{"l": f"{draw.uniform(1.5, 5):.2f} m"} for _ in range(count)]
    return {f"m{at}": [common | length | row(draw) for _ in range(3)] for at, length in enumerate(lengths)}


def axial(draw):
    return {"N": f"{draw.uniform(-250, 350):.1f} kN"}


def bent(draw):
    return {"N": f"{draw.uniform(-500, 200):.1f} kN", "M_x": f"{draw.uniform(-50, 50):.1f} kN*m", "Q_x": "20 kN"}


@pytest.fixture(scope="module")
def tube_members():
    members = random_members(1, 5, axial, shape="round_tube")
    members["too heavy"] = [
        row | {"N": force} for row, force in zip(members["m0"], ["-90000 kN", "1 kN"], strict=False)
    ]
    return members, {name: lightest(TRUSS, rows, tubes()) for name, rows in members.items()}


def test_each_member_gets_the_lightest_tube_that_passes_all_its_rows(chosen, method, tube_members):
    members, expected = tube_members
    found = chosen(TRUSS, members)
    assert {name: row["section"] for name, row in found.items()} == expected
    assert len(set(expected.values())) > 3
    heavy = found.pop("too heavy")
    assert (heavy["status"], heavy["N"].lstrip("'")) == ("refused", "-90000 kN")
    assert heavy["message"].startswith("no size passes all the rows")
    for name, row in found.items():
        alone = [normtrace.run(TRUSS, given=each | {"section": row["section"]}) for each in members[name]]
        worst = max(each.governing.utilisation for each in alone)
        assert (row["status"], float(row["utilisation"])) == ("pass", pytest.approx(worst))


def test_angles_get_one_section_and_the_spacers_that_the_worst_row_needs(chosen):
    members = random_members(2, 4, axial, shape="paired_angles", N_support="300 kN")
    for name, row in chosen(TRUSS, members, find=["n_spacers"]).items():
        rows, spacers = members[name], round(float(row["n_spacers"]))
        assert (row["status"], row["section"]) == ("pass", lightest(TRUSS, rows, angles()))
        assert passes(TRUSS, rows, section=row["section"], n_spacers=spacers)
        assert not spacers or not passes(TRUSS, rows, section=row["section"], n_spacers=spacers - 1)


@pytest.fixture(scope="module")
def frame_members():
    members = random_members(3, 3, bent)
    series = {"": ("B", "Sh", "K"), "B": ("B",), "K": ("K",)}
    return members, {
        key: {name: lightest(FRAME, rows, i_beams(*listed)) for name, rows in members.items()}
        for key, listed in series.items()
    }


def test_i_beams_are_chosen_from_the_series_that_each_member_names(chosen, method, frame_members):
    members, expected = frame_members
    table = {name + key: [row | {"series": key} for row in rows] for key in expected for name, rows in members.items()}
    assert {name: (row["status"], row["section"]) for name, row in chosen(FRAME, table).items()} == {
        name + key: ("pass", section) for key, sections in expected.items() for name, section in sections.items()
    }


@pytest.mark.parametrize("series", ["", "K"])
def test_i_beams_are_chosen_from_the_series_of_the_case_or_from_all(chosen, frame_members, series):
    members, expected = frame_members
    found = chosen(FRAME, members, **({"series": series} if series else {}))
    assert {name: row["section"] for name, row in found.items() if row["status"] == "pass"} == expected[series]


def test_a_column_gets_one_set_of_bars_for_all_its_rows(batch):
    case = EXAMPLES / "sp63-column.toml"
    done = batch("member,N [kN],M [kN*m]\na,2400,120\na,700,190\n", "--worst-by", "member", case=case, output="o.xlsx")
    (sizes,) = {(row["n_bars"], row["d [mm]"], row["d_w [mm]"], row["s [mm]"]) for row in done.sheets["all rows"]}
    given = dict(zip(["n_bars", "d", "d_w", "s"], [sizes[0], *(f"{size} mm" for size in sizes[1:])], strict=True))
    assert done.exit_code == 0
    assert passes(case, [{"N": "2400 kN", "M": "120 kN*m"}, {"N": "700 kN", "M": "190 kN*m"}], **given)


@pytest.fixture
def by_member(batch, bar_to_choose):
    return lambda rows, *options, by="member": batch(
        rows, "--worst-by", by, *options, case=bar_to_choose, output="out.xlsx"
    )


def tube_for(case, *forces):
    return lightest(case, [{"N": f"{force} kN"} for force in forces], tubes())


def test_a_group_shares_a_section_and_a_member_in_no_group_has_its_own(by_member, bar_to_choose, write):
    members = write("members.csv", "member,group,l [m]\na,G,3\nb,G,3\nc,,3\nd,,3\n")
    done = by_member("member,N [kN]\na,-100\nb,200\nc,-100\nc,5\nd,200\n", "--join", members, by="group")
    both, strut, tie = (tube_for(bar_to_choose, *forces) for forces in ([-100, 200], [-100], [200]))
    assert [row["section"] for row in done.sheets["all rows"]] == [both, both, strut, strut, tie]
    assert (len(done.rows), done.exit_code, both != strut != tie) == (3, 0, True)


@pytest.mark.parametrize(
    ("row", "status"), [("a,web,x", "refused"), ("a,web,", "incomplete"), ("a,top_chord,-900", "incomplete")]
)
def test_a_member_with_a_row_that_has_no_verdict_has_no_section(by_member, bar_to_choose, row, status):
    done = by_member(f"member,role,N [kN]\na,web,-10\n{row}\nb,web,-10\n")
    assert [(each["status"], each["section"]) for each in done.rows] == [
        (status, None),
        ("pass", tube_for(bar_to_choose, -10)),
    ]


def test_given_sections_are_checked_and_blank_ones_chosen(by_member, bar_to_choose, write):
    members = write("members.csv", "member,section\na,76x3\nb,\nc,159x7\n")
    done = by_member("member,N [kN]\na,-100\nb,-100\nb,5\nc,-100\n", "--join", members)
    expected = [("fail", "76x3"), ("pass", tube_for(bar_to_choose, -100)), ("pass", "159x7")]
    assert [(row["status"], row["section"]) for row in done.rows] == expected


def test_a_section_chosen_for_a_blank_cell_is_shown(by_member, bar_to_choose):
    done = by_member("member,section,N [kN]\na,159x7,-100\nb,,-100\n")
    assert [row["section"] for row in done.rows] == ["159x7", tube_for(bar_to_choose, -100)]


def test_a_section_written_only_in_a_members_first_row_is_not_replaced_in_the_others(by_member):
    """76x3 fails under the second row."""
    assert by_member("member,section,N [kN]\na,76x3,-10\na,,-300\n").exit_code != 0


def test_a_member_with_a_blank_name_after_its_first_row_is_warned_of(by_member):
    done = by_member("member,N [kN]\na,-10\n,-300\n")
    assert any("Some rows name no member" in row["message"] for row in done.sheets["warnings"])


def test_without_worst_by_each_row_has_its_own_section_with_a_warning(batch, bar_to_choose):
    done = batch("№ элем;№ сечен;N (кН)\n1;1;-100\n1;2;5\n", "--find", "section", case=bar_to_choose)
    assert [row["section"] for row in done.rows] == [tube_for(bar_to_choose, force) for force in (-100, 5)]
    assert "Each row has its own section" in done.stdout


def test_a_member_of_a_group_gets_every_size_though_another_has_some(batch, write):
    forces = [("a", 1100, 155), ("b", 250, 2), ("b", 980, 147)]
    rows = "member,N [kN],M [kN*m],Q [kN]\n" + "".join(f"{name},{N},{M},85\n" for name, N, M in forces)
    members = write("members.csv", "member,group,d [mm]\na,G,25\nb,G,\n")
    path = write("case.toml", tomli_w.dumps(COLUMN))
    own, *shared = batch(rows, "--join", members, "--worst-by", "group", case=path, output="o.xlsx").sheets["all rows"]
    ((count, diameter),) = {(row["n_bars"], row["d [mm]"]) for row in shared}
    assert (own["d [mm]"], bool(diameter)) == (25, True)
    loads = [{"N": f"{N} kN", "M": f"{M} kN*m", "Q": "85 kN"} for _, N, M in forces[1:]]
    assert passes(COLUMN, loads, n_bars=count, d=f"{diameter} mm")


@pytest.fixture
def frame_by_group(batch, write):
    return lambda rows: batch(rows, "--worst-by", "group", case=write("case.toml", tomli_w.dumps(FRAME)))


def test_a_group_that_lacks_a_length_says_so_and_where(frame_by_group):
    (row,) = frame_by_group("member,group,l [m],N [kN]\na,G,4,-500\nb,G,,-600\n").rows
    assert (row["member"], row["status"], row["message"], row["section"]) == ("b", "incomplete", "missing: l", "")


def test_a_group_of_different_shapes_says_so(frame_by_group):
    (row,) = frame_by_group("group,shape,l [m],N [kN]\nG,i_beam,4,-500\nG,square_tube,4,-600\n").rows
    assert (row["status"], "differ in their type or series" in row["message"]) == ("refused", True)


def test_groups_that_look_alike_are_warned_of(by_member):
    assert "К1 / K1" in by_member("group,N [kN]\nК1,-50\nK1,-60\nK2,-60\n", by="group").stdout


def test_a_section_chosen_for_one_row_is_named_in_it(batch, bar_to_choose):
    (row,) = batch("N [kN]\n-100\n", case=bar_to_choose).rows
    assert f"chosen: {tube_for(bar_to_choose, -100).replace('x', '×')}" in row["warnings"]


def test_finding_a_size_that_a_tube_does_not_have_leaves_its_verdict(by_member):
    (row,) = by_member("member,N [kN]\na,-100\n", "--find", "n_spacers").rows
    assert (row["status"], row["n_spacers"]) == ("pass", None)


@pytest.fixture
def overloaded(bar_to_choose):
    return round(normtrace.run(bar_to_choose, given={"section": "76x3", "N": "-300 kN"}).governing.utilisation, 3)


def test_the_summary_lists_the_worst_members_with_their_sections(by_member, bar_to_choose, overloaded):
    lines = (
        by_member("member,section,N [kN]\na,,-100\nb,76x3,-300\n").stdout.partition("Worst first:\n")[2].splitlines()
    )
    assert lines[0].split() == ["b", "fail", f"{overloaded:.3f}", "stability", "76×3"]
    assert lines[1].split()[::4] == ["a", tube_for(bar_to_choose, -100).replace("x", "×")]


def test_a_russian_workbook_ends_with_the_members_in_words(by_member, overloaded):
    done = by_member("member,section,N [kN]\na,159x7,-100\nb,76x3,-300\n", "--lang", "ru")
    assert list(done.sheets["сводка"][0].values()) == ["b", "76×3", "не выполнено", "устойчивость", overloaded, None]


def test_a_member_in_no_group_stands_alone_in_one_table_too(by_member, bar_to_choose):
    done = by_member("member,group,section,N [kN]\na,G,159x7,-100\nb,G,,-50\nc,,,-200\nc,,,10\n", by="group")
    alone = tube_for(bar_to_choose, -200)
    assert [row["section"] for row in done.sheets["all rows"]] == ["159x7", tube_for(bar_to_choose, -50), alone, alone]


def test_a_group_with_two_sections_shows_both(by_member, bar_to_choose):
    done = by_member("member,group,section,N [kN]\na,G,159x7,-300\nb,G,,-50\n", "--lang", "ru", by="group")
    *lines, warning = done.sheets["сводка"]
    assert {line["Сечение"] for line in lines} == {
        "159×7",
        tube_for(bar_to_choose, -50).replace("x", "×").replace(".", ","),
    }
    assert warning["Примечание"].endswith("только свои: G.")


def test_no_row_passes_on_ties_that_it_chose_alone(batch, write):
    rows = "member,N [kN],M [kN*m],Q [kN]\na,900,60,40\na,800,50,\n"
    case = write("case.toml", tomli_w.dumps(COLUMN))
    for row in batch(rows, "--worst-by", "member", case=case, output="o.xlsx").sheets["all rows"]:
        assert row["status"] == "incomplete"
    with pytest.raises(normtrace.InputError, match="a: missing"):
        normtrace.case_of_member(case, write("rows.csv", rows), "a")


def test_a_group_with_an_unreadable_row_is_not_also_listed_as_passing(by_member):
    listed = by_member("member,N [kN]\na,-100\na,x\n").stdout.partition("Worst first:\n")[2].partition("\n\n")[0]
    assert [line.split()[:2] for line in listed.splitlines()] == [["a", "refused"]]
