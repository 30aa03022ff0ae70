import pytest

import normtrace


def test_utf8_with_a_stray_byte_is_refused_rather_than_read_as_windows_1251(tmp_path, toy_db):
    case = 'title = "Затяжка фермы"\ncode = "toy"\nsubject = "tie"\n'
    (tmp_path / "damaged.toml").write_bytes(case.encode() + b"# \xe0\n")
    (tmp_path / "legacy.toml").write_bytes(case.encode("cp1251"))
    with pytest.raises(normtrace.InputError, match="Save it as UTF-8"):
        normtrace.run(tmp_path / "damaged.toml", toy_db)
    assert normtrace.run(tmp_path / "legacy.toml", toy_db).to_dict()["case"]["title"] == "Затяжка фермы"
