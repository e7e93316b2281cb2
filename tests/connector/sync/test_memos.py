"""A run that skips what it has done before leaves what the long way would."""

import json
import os
from contextlib import ExitStack
from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from connector.store.memos import Memos
from connector.sync import import_files, job, pull, sync
from connector.sync.own import importing
from connector.sync.own.sharing import share, unshare
from connector.sync.own.withdrawing import withdraw
from connector.sync.received.files import receive
from connector.sync.received.review import accept, flagged
from tests.connector.admin.test_notices import resin
from tests.network import Network, numbered, product

SETTINGS = """[sync]
sources = ["ours.json"]
destinations = [{ path = "theirs.json", to = "pact3" }]
[review]
hold = true
"""
figures = st.sampled_from([50, 51, 500, "none"])
steps = st.one_of(
    st.tuples(st.sampled_from(["edit", "import_another", "receive"]), figures),
    st.tuples(st.sampled_from(["they_edit", "they_add", "they_mail"]), figures),
    st.tuples(st.sampled_from(["they_unshare", "they_share"])),
    st.tuples(st.sampled_from(["accept", "withdraw", "alter", "delete", "unhold", "idle", "idle"])),
)


class Us:
    def __init__(self, network, name):
        self.company = network.company(name, SETTINGS)
        self.company.knows("acme")
        self.them, self.added = network.company(f"{name}-mill"), 20
        self.company.calls(self.them, page_size=2)
        self.they_share(), self.they_edit(50), self.they_add(50)
        self.output = self.company.home.path / "theirs.json"
        self.edit(50), self.receive(50)

    def write(self, name, *documents):
        """With the same time each time, and mostly the same size."""
        (path := self.company.home.path / name).write_text(json.dumps(documents))
        os.utime(path, (0, 0))
        return path

    def edit(self, figure):
        self.write("ours.json", resin(1, figure), resin(2, 60))

    def import_another(self, figure):
        import_files(self.company.home, [self.write("other.json", resin(2, figure))])

    def receive(self, figure):
        receive(self.company.home, "acme", [self.write("sent.json", resin(7, figure))])

    def they_edit(self, figure):
        self.added += 1
        self.them.publish(resin(self.added, figure, productIds=[product(20)]))

    def they_add(self, figure):
        self.added += 1
        self.them.publish(resin(self.added, figure))

    def they_mail(self, figure):
        sent = self.write("sent.json", resin(21, figure, productIds=[product(20)]))
        receive(self.company.home, self.them.name, [sent])

    def they_share(self):
        share(self.them.home, self.company.name, everything=True)

    def they_unshare(self):
        self.they_share()
        unshare(self.them.home, self.company.name, everything=True)

    def accept(self):
        with self.company.home.store.reading() as db:
            waiting = flagged(self.company.home, db)
        for each in waiting:
            accept(self.company.home, each.id)

    def withdraw(self):
        withdraw(self.company.home, self.company.own()[-1].id)

    def alter(self):
        self.output.write_text(self.output.read_text().replace("5", "6"))

    def delete(self):
        self.output.unlink()

    def unhold(self):
        self.company.start(SETTINGS.replace("true", "false"))

    def idle(self):
        pass

    def outcome(self):
        result = sync(self.company.home)
        reports = [(+it.counts, it.finding_counts) for it in result.reports]
        own = [(it.product_ids, it.status, it.pcf_excluding_biogenic) for it in self.company.own()]
        theirs = {key: (it.footprint, it.listed) for key, it in self.company.received().items()}
        return reports, own, self.output.read_bytes(), theirs


def test_any_history_ends_as_it_would_the_long_way(tmp_path_factory, new_database):
    @settings(max_examples=12)
    @given(st.lists(steps, min_size=6, max_size=12))
    def check(script):
        with ExitStack() as stack:
            network = Network(tmp_path_factory.mktemp("n"), new_database).open(stack)
            short, long = Us(network, "short"), Us(network, "long")
            for action, *arguments in [("idle",), *script, ("idle",)]:
                getattr(short, action)(*arguments)
                with mock.patch.object(Memos, "get", return_value=None):
                    getattr(long, action)(*arguments)
                    expected = long.outcome()
                assert short.outcome() == expected

    check()


def test_nothing_is_read_or_written_again_and_a_refused_row_is_still_reported(network):
    us = Us(network, "us")
    us.outcome(), us.edit("none")
    before = us.outcome()
    with (
        mock.patch.object(importing, "read_inputs", side_effect=AssertionError),
        mock.patch.object(job, "export", side_effect=AssertionError),
    ):
        assert us.outcome() == before
        (error,) = sync(us.company.home).sources[0].findings[:1]
    assert before[0][0][0] == {"refused": 1, "unchanged": 1} and "ours.json" in error.source


def test_any_number_of_findings_is_told_again_as_it_was(network):
    us = Us(network, "us")
    us.write("ours.json", *(resin(number, "none") for number in range(1, 121)))
    us.outcome()

    def source(every):
        return sync(us.company.home, every_finding=every).sources[0]

    for every, recalled in (False, True), (True, False), (True, True), (False, True):
        short = source(every)
        with mock.patch.object(Memos, "get", return_value=None), mock.patch.object(Memos, "put"):
            long = source(every)
        assert (short.recalled, long.recalled) == (recalled, False)
        assert (short.as_json(), short.finding_counts) == (long.as_json(), long.finding_counts)
        assert short.repeats.groups == long.repeats.groups


def test_an_idle_pull_downloads_nothing_until_the_next_day(network):
    us = Us(network, "us")
    us.they_add(50), us.outcome()

    def conditional():
        network.requests.clear()
        assert +pull(us.company.home)[0].counts == {"unchanged": 3}
        lists = [it for it in network.requests if "footprints" in it.url.path]
        return {"if-none-match" in it.headers for it in lists if it.url.params["limit"] == "2"}

    assert conditional() == {True}
    network.clock.advance(days=1)
    assert conditional() == {False}


def test_a_file_that_another_run_put_there_meanwhile_is_not_taken_for_ours(network):
    us, export = Us(network, "us"), job.export

    def overtaken(*arguments, **options):
        written = export(*arguments, **options)
        with mock.patch.object(job, "export", export):
            sync(us.company.home)
        us.output.write_text("stale")
        return written

    with mock.patch.object(job, "export", overtaken):
        sync(us.company.home)
    assert numbered(7).encode() in us.outcome()[2]
