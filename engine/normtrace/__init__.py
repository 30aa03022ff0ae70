"""normtrace: structural design codes as data. `__all__` is the public interface; every submodule is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from normtrace.api.applicability import Applicability, RuleStanding, clauses
    from normtrace.api.expectations import CaseOutcome, check_cases
    from normtrace.api.result import Result, run
    from normtrace.api.values import Caveat, CheckResult, Refused, Value
    from normtrace.maintain.building import build_database, check_database
    from normtrace.maintain.problems import Problem
    from normtrace_loaders.messages import InputError, Text

__all__ = [
    "Applicability",
    "CaseOutcome",
    "Caveat",
    "CheckResult",
    "InputError",
    "Problem",
    "Refused",
    "Result",
    "RuleStanding",
    "Text",
    "Value",
    "build_database",
    "check_cases",
    "check_database",
    "clauses",
    "run",
]
_MODULES = {
    "normtrace.api.applicability": ("Applicability", "RuleStanding", "clauses"),
    "normtrace.api.expectations": ("CaseOutcome", "check_cases"),
    "normtrace.api.result": ("Result", "run"),
    "normtrace.api.values": ("Caveat", "CheckResult", "Refused", "Value"),
    "normtrace.maintain.building": ("build_database", "check_database"),
    "normtrace.maintain.problems": ("Problem",),
    "normtrace_loaders.messages": ("InputError", "Text"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Imports late, so that a command pays only for what it uses."""
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'normtrace' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
