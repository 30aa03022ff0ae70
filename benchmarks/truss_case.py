"""A `truss_design` case of any size, for timing."""

PANEL = 3.0
DEPTH = 3.15
# Nodal loads in kN of the eight-panel truss, which has the layout of examples/truss-24m.toml.
DEAD, SNOW = 45.0, 27.0


def truss_case(panels: int) -> dict:
    """A passing truss of paired angles with an even number of 3 m panels, and 3 * panels + 1 bars.

    A longer truss is as deep, with loads scaled to keep the chord force, so that the catalogue has its sections.
    Each chord is one group, and each web member shares its section with its mirror image.
    """
    if panels < 2 or panels % 2:
        raise ValueError("panels must be even and at least 2")
    scale = min(1.0, (8 / panels) ** 2)
    nodes, bars = [], []

    def bar(start: str, end: str, role: str, group: str, **more: str) -> None:
        bars.append({"name": f"{start}_{end}", "start": start, "end": end, "role": role, "group": group, **more})

    for i in range(panels + 1):
        x, share = f"{i * PANEL} m", scale / 2 if i in (0, panels) else scale
        nodes.append(
            {"name": f"t{i}", "x": x, "y": f"{DEPTH} m", "F_G": f"{DEAD * share} kN", "F_S": f"{SNOW * share} kN"}
        )
        if i < panels:
            bar(f"t{i}", f"t{i + 1}", "top_chord", "top", l_1=f"{PANEL} m")
        if i % 2:
            continue
        support = {0: "pin", panels: "roller"}.get(i, "none")
        nodes.append({"name": f"b{i}", "x": x, "y": "0 m", "support": support})
        bar(f"b{i}", f"t{i}", "web", f"post_{min(i, panels - i)}")
        if i < panels:
            bar(f"b{i}", f"b{i + 2}", "bottom_chord", "bottom", l_1=f"{2 * PANEL} m")
        for top in (i - 1, i + 1):
            if 0 < top < panels:
                panel = min(i, top)
                role = "web" if support == "none" else "support_brace"
                bar(f"b{i}", f"t{top}", role, f"brace_{min(panel, panels - 1 - panel)}")

    given = {"shape": "paired_angles", "steel": "C255", "welding": "mechanized", "consumable": "Sv-08G2S"}
    return {"code": "steel-truss", "subject": "truss_design", "given": {**given, "nodes": nodes, "bars": bars}}
