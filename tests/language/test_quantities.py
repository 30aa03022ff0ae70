import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from normtrace import InputError
from normtrace.language.quantities import read_quantity
from normtrace.language.units import defined_units, in_system, printed_unit, unit, unit_names

G = 9.80665


@pytest.mark.parametrize(
    ("typed", "wanted", "si"),
    [
        *[(typed, "kN", -580e3) for typed in ("−580,0 кН", "-580кН", "-580 000 Н", "– 580 КН", "-5.8e2 kN")],
        *[(typed, "kN", -580e3) for typed in ("-580\u00a0000 N", "-0,58 МН", " -580 [kN] ", "-580,000 кН")],
        *[(typed, "kN", 2e3 * G) for typed in ("2 тс", "2 т", "2 t", "2000 кгс", "2000 кг")],
        *[(typed, "MPa", 230e6) for typed in ("23 кН/см2", "230 N/mm2", "230 Н/мм²", "230 мпа", "230 N / mm**2")],
        *[(typed, "kN*m", 5e3) for typed in ("5 кН·м", "5 кНм", "5 kN m", "5 kN.m", "500 кН×см")],
        *[(typed, "rpm", 50) for typed in ("3000 об/мин", "50 Гц", f"{100 * math.pi} rad/s")],
        ("50 Hz", "rad/s", 100 * math.pi),
        ("2100 кгс/см²", "MPa", 2100e4 * G),
        ("2 т", "kg", 2000),
        ("1,8 т/м3", "kN/m^3", 1800 * G),
        ("1,8 т/м³", "kg/m^3", 1800),
        ("30°", "deg", math.pi / 6),
        ("1,5 %", "%", 0.015),
        ("2 1/m", "m^-1", 2),
        (",5", "", 0.5),
        ("0,125 m", "m", 0.125),
        (0, "kN", 0),
    ],
)
def test_a_quantity_as_people_type_it(typed, wanted, si):
    assert read_quantity(typed, wanted) == pytest.approx(si, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "wanted", "cause"),
    [
        *[(typed, "kN", "has no unit") for typed in (580, "580", 1e-9)],
        *[(typed, "kN", "wrong dimension") for typed in ("580 mm", "0 m", "5 kN*m")],
        *[(typed, "kN", "not a number") for typed in ("", "kN", "nan kN", "1.234,5 kN", "5 10 kN", "5-6 kN", True)],
        *[(typed, "", "not a finite number") for typed in (math.nan, math.inf, "1e999", 10**400)],
        *[(typed, "kN", "unknown unit") for typed in ("5 mN", "5 kilo")],
        ("5 мН", "kN", "cannot read the unit"),
        ("1,500 kN", "kN", "decimals or thousands"),
        ("5 mPa", "MPa", "unknown unit"),
        ("5 kN/m*m", "kN", "cannot read the unit"),
        ("3000 1/min", "rpm", "wrong dimension"),
        ("50 Hz", "1/s", "wrong dimension"),
        ("50 %", "deg", "wrong dimension"),
        ("30 deg", "%", "wrong dimension"),
        ("0.9 mm", "", "plain number"),
        ("1/2", "", "plain number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_could_be_misread_is_refused_in_both_languages(typed, wanted, cause):
    with pytest.raises(InputError, match=cause) as error:
        read_quantity(typed, wanted)
    assert error.value.cause("ru") != error.value.cause("en")


def test_stored_factors_are_those_of_pint():
    from normtrace.store.reading import load_unit_factors

    load_unit_factors()
    assert {name: unit(name) for name in unit_names()} == defined_units()


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_every_printed_unit_can_be_typed_back(lang):
    for text in [*unit_names(), "kgf/cm^2", "kN*m", "kN/(m*s)", "m^-1", "t*m^2", "kN*s^0.5"]:
        assert read_quantity(f"2 {printed_unit(text, lang)}", text) == pytest.approx(2 * unit(text).factor), text


@pytest.mark.parametrize(
    ("text", "technical"), [("MPa", "kgf/cm^2"), ("kN*m", "tf*m"), ("kN/m^3", "tf/m^3"), ("cm^2", "cm^2")]
)
def test_technical_units(text, technical):
    assert (in_system(text, "technical"), in_system(technical, "si")) == (technical, text)


TOKENS = [*"0159 ,.-−+eE/*^()[]²⁻·%°'", "000", "kN", "кгс", "m", "т", "Hz", "rad", "1/", "^99"]


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(TOKENS), max_size=8).map(lambda parts: "1" + "".join(parts))
    | st.binary().map(lambda b: b.decode(errors="ignore")),
    st.sampled_from(["", "kN", "rpm", "rad/s"]),
)
def test_any_text_is_a_finite_number_or_an_input_error(typed, wanted):
    with suppress(InputError):
        assert math.isfinite(read_quantity(typed, wanted))
