"""A solver in Python: the largest part first, each at the leftmost point of its collision-free region."""

import offcut
from offcut.solver import Host, Placement, Problem, Sheet


class Leftmost:
    def solve(self, problem: Problem, host: Host) -> None:
        sheets: list[Sheet] = []
        copies = [part for part in problem.parts for _ in range(part.quantity)]
        for part in sorted(copies, key=lambda part: -part.area):
            if host.should_stop():
                break
            used = [sheet.stock for sheet in sheets]
            new = [Sheet(stock.index) for stock in problem.stocks if used.count(stock.index) != stock.quantity]
            for sheet in sheets + new:
                choices = [
                    Placement(part.index, x, y, rotation, mirror)
                    for rotation, mirror in part.orientations()
                    for x, y in host.free_region(sheet, part.index, rotation, mirror).vertices
                ]
                if choices:
                    sheets += [] if sheet.placements else [sheet]
                    sheet.placements.append(min(choices, key=lambda choice: (choice.x, choice.y)))
                    break
        host.report(sheets)


if __name__ == "__main__":
    wedges = offcut.Part([(-40, -20), (40, -20), (-20, 30)], quantity=12, name="wedge")
    print(offcut.compare([wedges], [Leftmost, "bottom-left", "squeeze"], strip=120, spacing=2, time=1))
