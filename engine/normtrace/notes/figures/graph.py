"""The dependency graph of a value as SVG: inputs on the left, the value on the right."""

from html import escape
from pathlib import Path
from statistics import fmean

import networkx as nx

from normtrace.explain.derivation import Derivation, Step
from normtrace.text.derivation_tree import step_source, step_value
from normtrace.text.words import printable
from normtrace_loaders.messages import InputError, Text, shorten
from normtrace_loaders.output import write_whole

# Without --depth, levels are added until the graph would pass this many boxes.
_MOST_BOXES = 150
_BOX_WIDTH, _BOX_HEIGHT, _COLUMN, _ROW = 210, 38, 270, 50
_FILLS = {"input": "#e3f0fb", "default": "#f1f1f1", "pinned": "#fff2cc", "check": "#e2f4e5"}


def _graph(derivation: Derivation, top: Step, depth: int | None) -> "nx.DiGraph[Step]":
    graph, level, reached = nx.DiGraph(), [top], 0
    graph.add_node(top)
    while level and (depth is None or reached < depth):
        edges = [(step, needed) for step in level for needed in derivation.needs(step) if needed is not step]
        level = list(dict.fromkeys(needed for _, needed in edges if needed not in graph))
        if depth is None and reached and len(graph) + len(level) > _MOST_BOXES:
            break
        graph.add_edges_from(edges)
        reached += 1
    return graph


def _box(step: Step, x: float, y: float, is_cut: bool, lang: str) -> str:
    name = step.id.replace("check:", "")
    first = shorten(
        f"{name if len(name) < 18 else step.name}{':' if step.kind == 'check' else ' ='} {step_value(step, lang)}", 34
    )
    texts = [
        first,
        shorten(step_source(step)(lang), 38) + (" …" if is_cut else ""),
        f"{name}: {step.symbol.title(lang)}",
    ]
    first, second, tip = (escape(printable(text)) for text in texts)
    fill = "#fde0e0" if step.kind == "check" and not step.value else _FILLS.get(step.kind, "white")
    outline = 'stroke="#c77700" stroke-dasharray="5 3"' if any(step.sources.values()) else 'stroke="#667"'
    return (
        f'<g transform="translate({x:.0f} {y:.0f})"><title>{tip}</title>'
        f'<rect width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}" rx="5" fill="{fill}" {outline}/>'
        f'<text x="8" y="16" font-size="12">{first}</text>'
        f'<text x="8" y="31" font-size="10" fill="#556">{second}</text></g>'
    )


def write_graph(derivation: Derivation, top: Step, path: Path, depth: int | None, lang: str) -> None:
    if path.suffix.lower() != ".svg":
        raise InputError(
            Text("the graph's file must end in .svg.", "файл графа должен оканчиваться на .svg."), str(path)
        )
    graph = _graph(derivation, top, depth)
    is_acyclic = nx.is_directed_acyclic_graph(graph)
    levels = list(nx.topological_generations(graph) if is_acyclic else nx.bfs_layers(graph, top))
    height, at = max(map(len, levels)) * _ROW + 20, dict[Step, tuple[float, float]]()
    for column, level in enumerate(levels):
        level.sort(key=lambda step: fmean([at[user][1] for user in graph.predecessors(step) if user in at] or [0]))
        for position, step in enumerate(level):
            at[step] = (
                10 + (len(levels) - 1 - column) * _COLUMN,
                (position + 0.5) * height / len(level) - _BOX_HEIGHT / 2,
            )
    shapes = []
    for user, needed in graph.edges:
        x1, y1, x2, y2 = (
            at[needed][0] + _BOX_WIDTH,
            at[needed][1] + _BOX_HEIGHT / 2,
            at[user][0],
            at[user][1] + _BOX_HEIGHT / 2,
        )
        shapes.append(
            f'<path d="M{x1:.0f} {y1:.0f}C{x1 + 35:.0f} {y1:.0f} {x2 - 35:.0f} {y2:.0f} {x2:.0f} {y2:.0f}" '
            'fill="none" stroke="#aab"/>'
        )
    shapes += [_box(step, x, y, bool(step.links) and not graph.out_degree(step), lang) for step, (x, y) in at.items()]
    width = (len(levels) - 1) * _COLUMN + _BOX_WIDTH + 20
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif">'
    write_whole(path, head + '<rect width="100%" height="100%" fill="white"/>' + "\n".join(shapes) + "</svg>\n")
