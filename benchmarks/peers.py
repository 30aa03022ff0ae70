"""The buckling formulas of `member` for a web member of round tube, in NumPy by hand and in OpenFisca."""

import numpy as np
from openfisca_core.entities import build_entity
from openfisca_core.periods import DateUnit
from openfisca_core.simulations import Simulation, SimulationBuilder
from openfisca_core.taxbenefitsystems import TaxBenefitSystem
from openfisca_core.variables import Variable

E, MU, GAMMA_C = 206_000.0, 0.9, 1.0
ALPHA, BETA, LAMBDA_CAP = 0.03, 0.06, 3.8
YEAR = "2025"


def reduced_slenderness(l, i_x, i_y, f_yd):
    return np.maximum(MU * l / i_x, MU * l / i_y) * np.sqrt(f_yd / E)


def auxiliary(x):
    return 9.87 * (1 - ALPHA + BETA * x) + x**2


def buckling_factor(x, delta):
    curve = 0.5 * (delta - np.sqrt(delta**2 - 39.48 * x**2)) / x**2
    return np.where(x < 0.6, 1.0, np.minimum(curve, np.where(x > LAMBDA_CAP, 7.6 / x**2, 1.0)))


def utilisation(N, phi, A, f_yd):
    return 10 * np.abs(N) / (phi * A * f_yd * GAMMA_C)  # kN over cm^2 * MPa


def _by_name(columns):
    return {heading.split()[0]: column for heading, column in columns.items()}


def in_numpy(columns: dict[str, np.ndarray]) -> np.ndarray:
    bar = _by_name(columns)
    x = reduced_slenderness(bar["l"], bar["i_x"], bar["i_y"], bar["f_yd"])
    return utilisation(bar["N"], buckling_factor(x, auxiliary(x)), bar["A"], bar["f_yd"])


def _system() -> TaxBenefitSystem:
    entity = build_entity("bar", "bars", "A bar", is_person=True)
    system = TaxBenefitSystem([entity])

    def add(name, function=None, *operands):
        fields = {"value_type": float, "entity": entity, "definition_period": DateUnit.YEAR}
        if function:
            fields["formula"] = lambda bar, period: function(*(bar(operand, period) for operand in operands))
        system.add_variable(type(name, (Variable,), fields))

    for name in ("N", "l", "A", "i_x", "i_y", "f_yd"):
        add(name)
    add("lambda_bar", reduced_slenderness, "l", "i_x", "i_y", "f_yd")
    add("delta", auxiliary, "lambda_bar")
    add("phi", buckling_factor, "lambda_bar", "delta")
    add("u_buckling", utilisation, "N", "phi", "A", "f_yd")
    return system


_SYSTEM = _system()


def _simulation(columns: dict[str, np.ndarray]) -> Simulation:
    simulation = SimulationBuilder().build_default_simulation(_SYSTEM, len(columns["N [kN]"]))
    for name, column in _by_name(columns).items():
        simulation.set_input(name, YEAR, column)
    return simulation


def in_openfisca(columns: dict[str, np.ndarray]) -> np.ndarray:
    """OpenFisca holds its numbers in single precision."""
    return _simulation(columns).calculate("u_buckling", YEAR)


def traced_in_openfisca(columns: dict[str, np.ndarray]) -> tuple[float, list[str]]:
    simulation = _simulation(columns)
    simulation.trace = True
    return float(simulation.calculate("u_buckling", YEAR)[0]), simulation.tracer.computation_log.lines()
