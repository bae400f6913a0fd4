"""Writing nets in foma's file format, the same bytes every time."""

from __future__ import annotations

import gzip
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from grammar_compiler.compiler.boxes import members
from grammar_compiler.compiler.machine import COPY, Numbering, Stage
from grammar_compiler.runtime import symbols as s
from grammar_compiler.runtime.fstfile import sealed

_RESERVED = {s.EPSILON: 0, s.UNKNOWN: 1, s.IDENTITY: 2}
_SORTED_BY_INPUT = 4  # a flag that lets flookup search arcs by halving


class Net(NamedTuple):
    name: str
    notes: Sequence[str]
    sigma: dict[str, int]
    states: Sequence[list[str]]  # each state's arcs: "input output target", or "symbol target"
    finals: set[int]
    flags: int = 0

    def text(self) -> str:
        lines = []
        for state, arcs in enumerate(self.states):
            lines.append(f"{state} {arcs[0] if arcs else '-1 -1'} {int(state in self.finals)}")
            lines += arcs[1:]
        counts = f"{sum(map(len, self.states))} {len(self.states)} {len(lines) + 1} {len(self.finals)}"
        # Two tapes and cyclic; foma is left to find out whether it is deterministic, trim and minimal.
        properties = f"2 {counts} -1 2 2 2 2 0 {self.flags} {self.name[:39]}"
        sigma = [f"{number} {symbol}" for symbol, number in self.sigma.items()]
        head = ["##foma-net 1.0##", "##props##", properties, *self.notes, "##sigma##", *sigma, "##states##"]
        return "\n".join([*head, *lines, "-1 -1 -1 -1 -1", "##end##\n"])


def plain_net(name: str, arcs: Iterable[tuple[int, str, str, int]], finals: set[int], notes: Sequence[str] = ()) -> Net:
    arcs = list(arcs)
    symbols = sorted({symbol for _, read, written, _ in arcs for symbol in (read, written)} - _RESERVED.keys())
    sigma = _RESERVED | {symbol: number for number, symbol in enumerate(symbols, len(_RESERVED))}
    states: list[list[str]] = [[] for _ in range(1 + max(max(source, target) for source, _, _, target in arcs))]
    for source, read, written, target in arcs:
        states[source].append(
            f"{sigma[read]} {target}" if read == written else f"{sigma[read]} {sigma[written]} {target}"
        )
    return Net(name, notes, sigma, states, finals)


def stage_net(stage: Stage, slots: int) -> Net:
    """Spell a stage's classes out as symbols. One class of each slot is left to foma's wildcard."""
    machine = stage.machine
    written: list[set[int]] = [set() for _ in range(slots)]
    for slot, outputs in zip(machine.slots, machine.outputs, strict=True):
        written[slot].update(outputs)
    sigma = Numbering({s.UNKNOWN: 1, s.IDENTITY: 2, s.EPSILON: 0})
    columns, numbers = [], []
    for slot, masks in enumerate(stage.classes):
        wild = len(masks) - 1 if slot == slots - 1 else max(range(len(masks)), key=lambda n: masks[n].bit_count())
        values = {output: stage.values[slot][output] for output in written[slot] - {COPY}}
        class_of = dict.fromkeys(values.values(), wild)
        class_of |= {value: n for n, mask in enumerate(masks) if n != wild for value in members(mask)}
        codes = s.code_range(slot, slots)
        columns.append([(2, wild), *((sigma[chr(codes[value])], class_of[value]) for value in sorted(class_of))])
        numbers.append({output: sigma[chr(codes[value])] for output, value in values.items()})
    del sigma[s.EPSILON]

    def labels(slot: int, outputs: list[int]) -> list[tuple[int, str, int]]:
        """For each arc: its input, for sorting; its label as text; and its class."""
        found = []
        for symbol, column in columns[slot]:
            output = symbol if outputs[column] == COPY else numbers[slot][outputs[column]]
            read = 1 if symbol == 2 != output else symbol
            found.append((read, f"{read} " if output == symbol else f"{read} {output} ", column))
        return found

    known: dict[tuple[int, ...], list[tuple[int, str, int]]] = {}
    rows = []
    for slot, outputs in zip(machine.slots, machine.outputs, strict=True):
        key = (slot, *outputs)
        rows.append(known.get(key) or known.setdefault(key, labels(slot, outputs)))
    notes = [f"reads {'backward' if machine.backward else 'forward'} {machine.reach}"]
    names = list(map(str, range(len(rows) + 1)))
    if not machine.backward:
        states = [
            [text + names[to[column]] for _, text, column in row] for row, to in zip(rows, machine.targets, strict=True)
        ]
        return Net(
            stage.name, notes, sigma, states, {n for n, slot in enumerate(machine.slots) if slot == 0}, _SORTED_BY_INPUT
        )
    # Turned round, the machine's start is the one final state, and a new start stands for all
    # the states in which it can have read a whole sentence.
    turned: list[list[tuple[int, str]]] = [[] for _ in names]
    for name, row, targets in zip(names[1:], rows, machine.targets, strict=True):
        for read, text, column in row:
            turned[targets[column] + 1].append((read, text + name))
    turned[0] = [arc for state, slot in enumerate(machine.slots) if slot == slots - 1 for arc in turned[state + 1]]
    return Net(
        stage.name, notes, sigma, [[text for _, text in sorted(arcs)] for arcs in turned], {0, 1}, _SORTED_BY_INPUT
    )


def file_of(nets: Sequence[Net], kind: str, sizes: Sequence[int]) -> bytes:
    header = [f"{s.SIGNATURE} {s.FORMAT}", "checksum 00000000", f"kind {kind}", f"nets {len(nets)}"]
    header.append("slots " + " ".join(map(str, sizes)))
    text = "".join(net.text() for net in (nets[0]._replace(notes=header), *nets[1:]))
    packed = gzip.compress(sealed(text.encode()), compresslevel=2, mtime=0)
    return packed[:9] + b"\xff" + packed[10:]  # the byte that would name the operating system
