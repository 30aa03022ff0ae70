"""The closed forms for machine foundations against direct numerical solutions of the mechanics behind them."""

import itertools

import numpy as np
import pytest

import normtrace

G = 9.81
B_0 = {"sand": 1.0, "loam": 1.2, "clay": 1.5}


def run(subject, given):
    return normtrace.run({"code": "machine-foundation", "subject": subject, "given": given})


class Block:
    """A random stepped block with a machine, as matrices for (x, phi, z, psi) at its centre of gravity; t, kN, m, s."""

    def __init__(self, rng):
        l_x, l_y, slab, step = rng.uniform([3, 3, 0.5, 0.5], [9, 8, 1.5, 3])
        top_x, top_y = rng.uniform(0.4, 0.9, 2) * [l_x, l_y]
        soil, modulus = str(rng.choice(list(B_0))), rng.uniform(10e3, 50e3)
        self.h = slab + step
        sizes = np.array([[l_x, l_y, slab], [top_x, top_y, step], rng.uniform(0.5, 2, 3)])
        centres = np.array([[0, 0, slab / 2], [0, 0, slab + step / 2], [*rng.uniform(-0.3, 0.3, 2), self.h + 1]])
        masses = np.array([*(2.4 * sizes[:2].prod(axis=1)), rng.uniform(2, 30)])

        parts = [
            {name: f"{value} m" for name, value in zip(("dx", "dy", "dz", "x", "y", "z"), box, strict=True)}
            for box in np.hstack([sizes, centres])
        ]
        kinds = [{"kind": "concrete", "rho": "2.4 t/m^3"}] * 2 + [{"kind": "machine", "mass": f"{masses[2]} t"}]
        self.given = {"l_x": f"{l_x} m", "l_y": f"{l_y} m", "E": f"{modulus} kPa", "soil_type": soil}
        self.given["parts"] = [part | kind for part, kind in zip(parts, kinds, strict=True)]

        # Eight Gauss points carry a box's mass and second moments exactly.
        corners = np.array(list(itertools.product((-1, 1), repeat=3)))
        points = (centres[:, None] + corners * sizes[:, None] / np.sqrt(12)).reshape(-1, 3)
        weights, m = np.repeat(masses / 8, 8), masses.sum()
        centre = weights @ points / m
        xx, yy, zz = weights @ (points - centre) ** 2
        self.h_2 = centre[2]
        self.l_f = top_x / 2 + abs(centre[0])
        self.l_max = np.hypot(l_x / 2 + abs(centre[0]), l_y / 2 + abs(centre[1]))

        area = l_x * l_y
        c_z = B_0[soil] * modulus * (1 + np.sqrt(10 / area))
        rocking = 2 * c_z * l_y * l_x**3 / 12 - m * G * self.h_2
        self.springs = np.array([0.7 * c_z * area, rocking, c_z * area, c_z * area * (l_x**2 + l_y**2) / 12])
        ratios = 2 / np.sqrt(m * G / area) * np.array([0.6, 0.5, 1, 0.3])
        self.dashpots = 2 * ratios * np.sqrt(self.springs * [m, xx + zz + m * self.h_2**2, m, xx + yy])
        self.mass = np.diag([m, xx + zz, m, xx + yy])
        # From the motion of the centre of gravity to that of the base.
        self.to_base = np.eye(4)
        self.to_base[0, 1] = -self.h_2

    def at_centre(self, at_base):
        return self.to_base.T @ np.diag(at_base) @ self.to_base

    def response(self, omega, forces):
        stiffness = self.at_centre(self.springs + 1j * omega * self.dashpots)
        return np.linalg.solve(stiffness - omega**2 * self.mass, forces)

    def frequencies(self, motions):
        matrix = np.linalg.solve(self.mass, self.at_centre(self.springs))[np.ix_(motions, motions)]
        return np.sqrt(np.sort(np.linalg.eigvals(matrix).real))


@pytest.mark.parametrize("seed", range(20))
def test_natural_frequencies_are_the_eigenvalues(seed):
    block = Block(np.random.default_rng(seed))
    result = run("modes", block.given)
    found = [result[name].to("rad/s") for name in ("lambda_1", "lambda_2", "lambda_z", "lambda_psi")]
    assert found == pytest.approx([*block.frequencies([0, 1]), *block.frequencies([2]), *block.frequencies([3])])


@pytest.mark.parametrize("seed", range(40))
def test_periodic_amplitudes_solve_the_equations_of_motion(seed):
    rng = np.random.default_rng(seed)
    block = Block(rng)
    lower, upper = block.frequencies([0, 1])
    omega = [rng.uniform(0.1, 0.9) * lower, lower, rng.uniform(lower, upper), upper, 1.5 * upper][seed % 5]
    f_h = rng.uniform(5, 60) if seed % 4 else 0
    f_v, z_f, e_v, m_0, m_psi = rng.uniform([0, block.h, -0.5, -80, 0], [60, block.h + 2, 0.5, 80, 50])
    loads = {"F_h": f"{f_h} kN", "F_v": f"{f_v} kN", "z_F": f"{z_f} m", "e_v": f"{e_v} m"}
    loads |= {"M_0": f"{m_0} kN*m", "M_psi": f"{m_psi} kN*m", "machine": "rotating", "n_r": f"{omega / 0.105} rpm"}
    result = run("periodic", block.given | loads)

    x, phi, z, psi = block.response(omega, [f_h, f_h * (z_f - block.h_2) + f_v * e_v + m_0, f_v, m_psi])
    expected = {
        "a_x": abs(x),
        "a_h_phi": abs(x + (block.h - block.h_2) * phi),
        "a_h_base": abs(x - block.h_2 * phi),
        "a_v": abs(z) + abs(phi) * block.l_f,
        "a_h_psi": abs(psi) * block.l_max,
    }
    assert {name: result[name].to("m") for name in expected} == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_kinematic_amplitudes_solve_the_equations_with_a_moving_ground(seed):
    rng = np.random.default_rng(seed)
    block = Block(rng)
    omega, sway, tilt, heave = rng.uniform([20, 1e-5, 1e-6, 1e-5], [200, 1e-4, 2e-5, 1e-4])
    source = {"omega": f"{omega} rad/s", "a_s_x": f"{sway} m", "a_s_phi": f"{tilt} rad", "a_s_z": f"{heave} m"}
    result = run("kinematic", block.given | {"sources": [source]})

    pull = block.to_base.T @ np.diag(block.springs + 1j * omega * block.dashpots)
    x, phi, z, _ = block.response(omega, pull @ np.array([[sway, tilt, heave, 0], [sway, -tilt, heave, 0]]).T)
    assert result["a_h_kin"].to("m") == pytest.approx(max(abs(x + (block.h - block.h_2) * phi)))
    assert result["a_v_kin"].to("m") == pytest.approx(max(abs(z) + abs(phi) * block.l_f))


@pytest.mark.parametrize("seed", range(10))
def test_layered_pile_matches_a_chain_of_springs(seed):
    rng = np.random.default_rng(seed)
    layers = rng.uniform([1, 5e3], [6, 60e3], (1 + seed % 5, 2))
    side, modulus, tip = rng.uniform([0.25, 2e7, 2e5], [0.45, 3.5e7, 2e6])
    given = {"pile_method": "section_7_refined", "pile_type": "square", "N_p": 1, "d_p": f"{side} m"}
    given |= {"E_p": f"{modulus} kPa", "C_z_tip": f"{tip} kN/m^3"}
    given["layers"] = [{"l_k": f"{length} m", "c_p": f"{shaft} kN/m^3"} for length, shaft in layers]

    stiffness, slices = tip * side**2, 500
    for length, shaft in layers[::-1]:
        half_spring = shaft * 4 * side * length / slices / 2
        for _ in range(slices):
            stiffness = half_spring + 1 / (1 / (stiffness + half_spring) + length / slices / (modulus * side**2))
    assert run("pile_dynamics", given)["K_z_red"].to("kN/m") == pytest.approx(stiffness, rel=1e-5)


@pytest.mark.parametrize("speed", ["600 rpm", "10 Hz", f"{20 * np.pi} rad/s"])
def test_a_speed_means_the_same_in_any_unit(speed):
    block = Block(np.random.default_rng(0))
    loads = {"machine": "rotating", "n_r": speed, "F_h": "0 kN", "F_v": "20 kN"}
    result = run("periodic", block.given | loads)
    # The printed 0.105 n, not 2 pi n / 60 = 62.83.
    assert result["omega"].to("rad/s") == pytest.approx(63)
    assert result["a_u_h"].to("mm") == pytest.approx(0.18)
    assert result["a_v"].to("m") == pytest.approx(abs(block.response(63, [0, 0, 20, 0])[2]))


def test_clauses_need_only_the_kind_of_machine_and_soil():
    given = {"soil_type": "sand", "sand_size": "fine", "moisture": "saturated"}
    found = normtrace.clauses({"code": "machine-foundation", "subject": "hammer", "given": given})
    applying = {(rule.kind, rule.clause) for rule in found.with_state("applies")}
    assert {("requirement", "4.7"), ("requirement", "6.11"), ("provision", "(48)"), ("check", "(1)")} <= applying
    assert not {("provision", "(47)"), ("requirement", "6.10"), ("requirement", "7.2")} & applying
    assert {"E", "R", "l_x", "parts"} <= set(found.missing)
    assert "layers" not in found.missing


def test_harmonics_on_piles_take_the_reduced_values():
    given = Block(np.random.default_rng(0)).given | {"support": "piles", "pile_method": "section_7_simple"}
    given |= {"pile_type": "square", "d_p": "0.3 m", "l_0": "0 m", "E_p": "27000 MPa", "rho_p": "2.5 t/m^3"}
    given |= {"driven": True, "E_tip": "24 MPa", "layers": [{"l_k": "9 m", "soil_type": "clay"}]}
    given["piles"] = [{"x": f"{x} m", "y": f"{y} m"} for x in (-1.2, 1.2) for y in (-1.2, 1.2)]
    piles = run("pile_dynamics", given)
    stiffness, mass = piles["K_z_red"].to("kN/m"), piles["m_z_red"].to("t")

    loads = {"n_r": "300 rpm", "harmonics": [{"harmonic": 2, "F_h": "0 kN", "F_v": "20 kN"}]}
    expected = 20 / abs(stiffness - 63**2 * mass + 63j * 2 * 0.2 * np.sqrt(stiffness * mass))
    assert run("crank_machine", given | loads)["harmonics[1].a_v"].to("m") == pytest.approx(expected)
