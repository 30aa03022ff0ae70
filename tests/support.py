"""Where the tests find the project's own files."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOY = ROOT / "tests" / "toy"
EXAMPLES = ROOT / "examples"
SHIPPED_CASES = sorted([*ROOT.glob("rules/*/cases/*.toml"), *EXAMPLES.glob("*.toml")])


def case_id(path):
    return path.relative_to(ROOT).with_suffix("").as_posix().replace("rules/", "").replace("cases/", "")
