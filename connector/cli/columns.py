"""Fits a table's columns to a terminal, breaking as few words as it can."""

from collections.abc import Sequence

from rich.cells import cell_len

GAP = 3


def fits(columns: Sequence[Sequence[str]], width: int) -> bool:
    """Whether it can be done with every word whole."""
    return sum(map(_longest_word, columns)) <= _room(columns, width)


def column_widths(columns: Sequence[Sequence[str]], width: int) -> list[int]:
    """Narrows the widest first: down to its longest word, and further only if it must."""
    widths = [min(max(1, *map(cell_len, cells)), width) for cells in columns]
    for floors in (list(map(_longest_word, columns)), [1] * len(columns)):
        while sum(widths) > _room(columns, width):
            loose = [index for index, floor in enumerate(floors) if widths[index] > floor]
            if not loose:
                break
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _longest_word(cells: Sequence[str]) -> int:
    return max((cell_len(word) for cell in cells for word in cell.split()), default=1)


def _room(columns: Sequence[Sequence[str]], width: int) -> int:
    return width - GAP * (len(columns) - 1)
