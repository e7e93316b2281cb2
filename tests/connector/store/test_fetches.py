from datetime import UTC, datetime

from connector.store.audit import AuditEntry, Fetch
from connector.sync.partners import add_partner
from tests.network import document


def day(number):
    return datetime(2026, 6, number, tzinfo=UTC)


def test_each_footprint_keeps_when_a_partner_first_and_last_got_it(network):
    supplier = network.company("supplier")
    supplier.publish(document(1), document(2), document(3))
    buyer = add_partner(supplier.home, "buyer").id
    with supplier.home.store.writing() as db:
        db.audit.add(
            AuditEntry(day(1), "served", buyer, "", [1, 2]),
            AuditEntry(day(2), "answered", buyer, "", [2, 2]),
            AuditEntry(day(3), "served", buyer, "", [1, 2]),
            AuditEntry(day(4), "announced", buyer, "", [1, 3]),
        )
        db.audit.add(
            AuditEntry(day(5), "served", buyer, "", [1]), AuditEntry(day(6), "served", buyer, "")
        )
        assert [db.audit.fetches(seq) for seq in (1, 2, 3)] == [
            [Fetch("buyer", day(1), day(5))],
            [Fetch("buyer", day(1), day(3))],
            [],
        ]
