"""Whatever is imported and shared, and in whatever order, the store agrees with a simple model.

Every state of a row has a figure of its own, so figures say which footprints are meant.
"""

import itertools
import random
from dataclasses import dataclass, field

import pytest

from connector.sync import export, import_files
from connector.sync.own.sharing import share, unshare
from tests.connector.sync.own.rows import EXPORTS, active, figures, row, seen_by, take
from tests.network import numbered, product

PARTNERS = ("first", "second")
NAMES = ("PCF 2024", "PCF 2024", "Resin")
PRODUCTS = ({1}, {2}, {3}, {4}, {1, 2}, {2, 3})
IDS = ({}, {}, {}, {"key": numbered(1)}, {"key": numbered(2)}, {"origin": "A"}, {"origin": "B"})


@dataclass(eq=False)
class Published:
    figure: int
    products: set
    active: bool
    successor: "Published" = None


@dataclass(eq=False)
class Row:
    key: str = None
    origin: str = None
    names: list = field(default_factory=list)
    latest: Published = None


class Model:
    """The rules of docs/lifecycle.md, with no ids, no store and no clock."""

    def __init__(self):
        self.rows, self.published = [], []
        self.shares = {name: [] for name in PARTNERS}

    def rows_like(self, name, products, key=None, origin=None, **_):
        if key:
            return [each for each in self.rows if each.key == key]
        if origin and (found := [each for each in self.rows if each.origin == origin]):
            return found
        return [
            each
            for each in self.rows
            if name in each.names and products & each.latest.products
            if not (origin and each.origin)
        ]

    def take(self, known, figure, name, products, on, key=None, origin=None):
        if not known:
            self.rows.append(known := Row(key))
        known.names.append(name)
        known.origin, before = origin or known.origin, known.latest
        if before and before.figure == figure and (before.active or not on):
            before.active = on
            return
        self.published.append(after := Published(figure, products, on))
        known.latest = after
        if before:
            before.active, before.successor = False, after

    def visible(self, partner):
        seen = set()
        for shared in self.shares[partner]:
            if isinstance(shared, Published):
                later = shared
                while later and later.products & shared.products:
                    seen.add(later)
                    later = later.successor
            else:
                seen |= {each for each in self.published if shared in ("all", *each.products)}
        return seen


class History:
    """Takes each step in a real home and in the model."""

    def __init__(self, us, seed):
        self.us, self.model, self.random = us, Model(), random.Random(seed)
        self.figures, self.typed, self.exports = itertools.count(1), [], []
        self.formats = itertools.islice(itertools.cycle(EXPORTS), seed * 3, None)
        for name in PARTNERS:
            us.knows(name)

    def _cells(self):
        choose, on = self.random.choice, self.random.random() < 0.85
        if self.typed and self.random.random() < 0.3:
            return choose(self.typed[-8:]) | {"on": on}
        cells = {"figure": next(self.figures), "name": choose(NAMES), "products": choose(PRODUCTS)}
        return cells | choose(IDS) | {"on": on}

    def _table(self):
        """Rows that leave no doubt. What becomes of the others is in test_deciding.py."""
        taken = set()
        for cells in (self._cells() for _ in range(3)):
            known, *others = self.model.rows_like(**cells) or [None]
            given = {cells.get("key"), cells.get("origin")} - {None}
            has = {known, *known.latest.products} if known else set()
            renamed = known and known.names[-1] != cells["name"]
            by_name = known and given.isdisjoint((known.key, known.origin))
            about = given | has | cells["products"]
            if not (others or (renamed and by_name) or about & taken):
                taken |= about
                yield known, cells

    def import_rows(self):
        if not (table := list(self._table())):
            return
        before, rows = set(self.model.published), []
        for known, cells in table:
            self.model.take(known, **cells)
            self.typed.append(cells)
            written = {name: cell for name, cell in cells.items() if name != "on"}
            rows.append(row(**written, footprintstatus="Active" if cells["on"] else "Inactive"))
        report = take(self.us, *rows)
        gains = {name: len(self.model.visible(name) - before) for name in PARTNERS}
        assert not report.counts["refused"]
        assert report.gains == {name: count for name, count in gains.items() if count}

    def export(self):
        to, name, plain = next(self.formats)
        self.exports.append(self.us.network.folder / f"{len(self.exports)}-{name}")
        export(self.us.home, to, self.exports[-1], plain=plain)
        import_files(self.us.home, [self.exports[-1]])

    def import_old_export(self):
        if self.exports:
            import_files(self.us.home, [self.random.choice(self.exports)])

    def share_footprint(self):
        place = self.random.randrange(len(self.model.published))
        self._share(self.model.published[place], footprints=[self.us.own()[place].id])

    def share_more(self):
        if (number := self.random.randrange(5)) == 0:
            self._share("all", everything=True)
        else:
            self._share(number, products=[product(number)])

    def _share(self, shared, **options):
        partner = self.random.choice(PARTNERS)
        share(self.us.home, partner, **options)
        self.model.shares[partner].append(shared)

    def unshare(self):
        partner = self.random.choice(PARTNERS)
        unshare(self.us.home, partner, everything=True)
        self.model.shares[partner].clear()

    def jump(self):
        self.us.network.clock.advance(days=self.random.choice([-400, -1, 1, 400]))

    def check(self):
        published = self.model.published
        assert figures(self.us.own()) == sorted(each.figure for each in published)
        assert active(self.us) == sorted(each.figure for each in published if each.active)
        for name in PARTNERS:
            assert seen_by(self.us, name) == self.allowed(name)

    def allowed(self, name):
        return sorted(each.figure for each in self.model.visible(name))


STEPS = {
    History.import_rows: 14,
    History.export: 3,
    History.import_old_export: 3,
    History.share_footprint: 5,
    History.share_more: 1,
    History.unshare: 1,
    History.jump: 3,
}


@pytest.mark.parametrize("seed", range(4))
def test_the_right_footprints_are_active_and_each_partner_sees_just_its_share(us, seed):
    history = History(us, seed)
    steps = [step for step, times in STEPS.items() for _ in range(times)]
    history.random.shuffle(steps)
    for step in (History.import_rows, *steps):
        step(history)
        history.check()
    for name in PARTNERS:
        served = us.visitor(name).get("/3/footprints").json()["data"]
        told = sorted(float(each["pcf"]["pcfExcludingBiogenicUptake"]) for each in served)
        assert told == history.allowed(name)
