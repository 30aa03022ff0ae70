"""What a rule file may say, as pydantic models. docs/language.md describes each key."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

Status = Literal["read", "confirmed", "restored", "external", "lost", "text", "user"]
SymbolType = Literal["number", "integer", "text", "flag", "collection", "item", "list", "system"]


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) or value == [] else value


Formula = Annotated[str, BeforeValidator(_as_text)]
Names = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    title: str = ""
    note: str = ""


class CodeSpec(Model):
    name: str = ""
    edition: str = ""
    superseded: bool = False
    extends: str = ""


class ClauseSpec(Model):
    kind: str = "clause"
    status: Status = "user"


class ErratumSpec(Model):
    clause: str = ""


class DrawingSpec(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    points: str
    x: str
    y: str
    lines: str
    start: str
    end: str
    colour: str


class SubjectSpec(Model):
    name: str = ""
    code: str = ""
    uses: Names = []
    results: Names = []
    without_checks: Names = []
    main: bool = False
    not_checked: Names = []
    not_checked_complete: bool = False
    drawing: DrawingSpec | None = None


class CitedSpec(Model):
    clause: str = ""
    also: Names = []
    status: Status | None = None
    unverified: bool = False
    erratum: Names = []
    departure: str = ""


class RequirementSpec(CitedSpec):
    when: str = ""


class LimitSpec(RequirementSpec):
    symbol: str
    formula: Formula
    required: bool = False


class RuleSpec(RequirementSpec):
    id: str = ""
    formula: Formula = ""
    valid: str = ""
    overrides: Names = []


class CheckRuleSpec(RuleSpec):
    utilisation: Formula = ""


class CheckSpec(CheckRuleSpec):
    ordered: bool = True
    rules: list[CheckRuleSpec] = []


class SymbolSpec(RuleSpec):
    type: SymbolType | None = None
    unit: str = ""
    typeset: str = ""
    choices: list[str] = []
    choices_from: Names = []
    range: str = ""
    default: Formula = ""
    input: bool = False
    optional: bool = False
    of: str = ""
    uses: Names = []
    params: dict[str, "str | SymbolSpec"] | list[str] = {}
    hidden: bool = False
    checks: bool = True
    ordered: bool = True
    rules: list[RuleSpec] = []
    fields: dict[str, "SymbolSpec"] = {}

    @model_validator(mode="before")
    @classmethod
    def _tables_are_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        nested = {key: value for key, value in data.items() if isinstance(value, dict) and key not in _OWN_TABLES}
        own = {key: value for key, value in data.items() if key not in nested}
        return own | {"fields": nested | own.get("fields", {})} if isinstance(own.get("fields", {}), dict) else own


_OWN_TABLES = ("params", "fields")


class TableSpec(CitedSpec):
    keys: Names = []
    file: str = ""
    csv: str = ""
    sql_name: str = ""
    text: Names = []


class RuleFile(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    code: CodeSpec | None = None
    subject: SubjectSpec | None = None
    clause: dict[str, ClauseSpec] = {}
    erratum: dict[str, ErratumSpec] = {}
    table: dict[str, TableSpec] = {}
    check: dict[str, CheckSpec] = {}
    limit: dict[str, LimitSpec] = {}
    requirement: dict[str, RequirementSpec] = {}
    inputs: dict[str, SymbolSpec] = {}
    symbols: dict[str, SymbolSpec] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _other_tables_are_symbols(cls, data: dict[str, Any]) -> dict[str, Any]:
        own = {key: value for key, value in data.items() if key in cls.model_fields}
        others = {key: value for key, value in data.items() if key not in own}
        return own | {"symbols": others | own.get("symbols", {})} if isinstance(own.get("symbols", {}), dict) else own
