"""Checks that HiGHS finds postman's cycle in the exported models TSP1 and TSP2. Usage: postman.py OFFCUT"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from dotted_board import proven_by_highs

# The places of the upright and the level lines on a 6000 x 3210 sheet, and the subtour constraints to write.
GRIDS = [
    ([2000, 4000], [1200, 2400, 3000], "all"),
    ([1100, 2200, 3300, 4400], [1400, 2800], "all"),
    ([310, 2900, 3050, 5200], [150, 900, 2500, 2610], "lines"),
]


def drawing(columns: list[int], rows: list[int]) -> str:
    lines = [(x, 0, x, 3210) for x in columns] + [(0, y, 6000, y) for y in rows]
    entities = "".join(f"0\nLINE\n8\n0\n10\n{a}\n20\n{b}\n11\n{c}\n21\n{d}\n" for a, b, c, d in lines)
    return f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"


def proven_by_offcut(offcut: str, grid: Path, options: list[str]) -> float:
    """Scores the grid, which also writes the model."""
    command = [offcut, "cut", str(grid), "--machine", "glass", "--out", str(grid.with_name("out"))]
    command += [f"--sequencer-option={option}" for option in options]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    cycle = re.search(r"Cycle ([\d.]+) mm \(proven", printed)
    if not cycle:
        sys.exit(f"offcut proved nothing: {printed}")
    return float(cycle[1])


def main(offcut: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        grid = Path(folder, "grid.dxf")
        for columns, rows, subtours in GRIDS:
            grid.write_text(drawing(columns, rows))
            for name in "tsp1.lp", "tsp1.mps", "tsp2.lp", "tsp2.mps":
                model = Path(folder, name)
                options = [f"export={model}", f"export-model={model.stem}", f"export-subtours={subtours}"]
                ours, theirs = proven_by_offcut(offcut, grid, options), proven_by_highs(model)
                print(f"{len(columns)}x{len(rows)} grid, {name}: offcut {ours:.1f}, HiGHS {theirs:.1f}")
                if abs(ours - theirs) > 0.06:
                    sys.exit("the optima differ")


if __name__ == "__main__":
    main(sys.argv[1])
