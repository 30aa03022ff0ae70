"""The JSON route, for scripts and spreadsheets."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field


class CaseRequest(BaseModel):
    """A case, as in a case file."""

    model_config = ConfigDict(extra="forbid")

    code: str = Field(examples=["steel-truss"])
    subject: str = Field(examples=["member"])
    given: dict[str, Any] = Field(
        default={}, description="Inputs by name. A quantity is text with its unit: '-580 kN'."
    )
    title: str = ""
    project: str = ""
    author: str = ""
    expect: dict[str, Any] = Field(default={}, description="Ignored.")


class Quantity(BaseModel):
    value: bool | int | float | str
    unit: str


class CheckState(BaseModel):
    model_config = ConfigDict(extra="allow")

    status: Literal["pass", "fail", "open"]
    utilisation: float | None


class RefusalState(BaseModel):
    model_config = ConfigDict(extra="allow")

    symbol: str
    message: str


class CaseResponse(BaseModel):
    """What `normtrace run --json` prints. More keys may be added."""

    model_config = ConfigDict(extra="allow")

    format: int
    status: Literal["pass", "fail", "incomplete", "refused"]
    values: dict[str, Quantity]
    checks: dict[str, CheckState]
    missing: list[str]
    refused: RefusalState | None
    steps: list[dict[str, Any]]
