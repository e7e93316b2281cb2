"""A home with a stand-in environment of its own, on loopback."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from connector.client import Listed
from connector.home import Home
from connector.sync import Report
from connector.sync.dataverse import exchange as dataverse
from connector.sync.dataverse.link import Link, store_secret
from connector.sync.partners import add_partner
from connector.sync.received.receiving import Receiver
from tests.command_line import run
from tests.connector.client.loopback import serving
from tests.connector.dataverse.stand_in import CLIENT_ID, SECRET, TENANT, StandIn

FOOTPRINT, PRODUCT = "ProductFootprint", "ProductSustainability"
ITEM = "SustainabilityItemSKU"
RULESET, RULE_MAPPING = "ProductOrSectorSpecificRuleset", "ProductFootprintRuleMapping"


def counts(report):
    assert report.error is None
    return dict(+report.counts)


def messages(report, code):
    return [str(finding) for finding in report.findings if finding.code == code]


class Company:
    def __init__(self, stack, path, name, url=None, database=None, **settings):
        self.name, self.path, self.app = name, path, StandIn()
        address = stack.enter_context(serving(self.app))
        Home.create(path, name, [f"urn:company:{name}"], url=url, database=database).close()
        settings = {
            "url": address,
            "login_url": address,
            "tenant": TENANT,
            "client_id": CLIENT_ID,
        } | settings
        lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
        with (path / "connector.toml").open("a") as file:
            file.write("\n".join(["", "[dataverse]", *lines, ""]))
        self.home = stack.enter_context(Home.open(path))
        store_secret(self.home, SECRET)

    def run(self, *arguments, **options):
        return run("--home", self.path, *arguments, **options)

    def read(self, **options):
        with Link(self.home, sleep=self.app.sleep) as link:
            return dataverse.read(link, **options)

    def write(self, **options):
        self.app.written.clear()
        with Link(self.home, sleep=self.app.sleep) as link:
            return dataverse.write(link, **options)

    def use_certificate(self, name="sign-in.pem", password=None, days=365):
        """Registers a new one, and saves it with its key as PEM, or as Windows exports it."""
        key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
        subject = x509.Name.from_rfc4514_string("CN=connector")
        period = now - timedelta(days=10), now + timedelta(days=days)
        builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, *period)
        self.app.certificate = certificate = builder.sign(key, hashes.SHA256())
        lock = serialization.NoEncryption()
        if password:
            lock = serialization.BestAvailableEncryption(password.encode())
        if name.endswith(".pfx"):
            content = pkcs12.serialize_key_and_certificates(None, key, certificate, None, lock)
        else:
            pem = serialization.Encoding.PEM
            content = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, lock)
            content += certificate.public_bytes(pem)
        (self.path / name).write_bytes(content)
        with (self.path / "connector.toml").open("a") as file:
            file.write(f'certificate_file = "{name}"\n')

    def checks(self):
        """The exit code of `dataverse test`, and the checks that did not pass."""
        outcome = self.run("dataverse", "test", "--json")
        found = (it for it in outcome.json["checks"] if it["status"] != "pass")
        return outcome.code, {it["name"]: (it["status"], it["detail"]) for it in found}

    def own(self):
        with self.home.store.reading() as db:
            return [entry.footprint for entry in db.own.footprints()]

    def receive(self, name, *documents):
        """As if they had been pulled from that partner."""
        with self.home.store.reading() as db:
            partner = db.partners.named(name)
        receiver = Receiver(self.home, partner or add_partner(self.home, name), Report(name))
        arrivals = [
            receiver.read(Listed(d["id"], 0, json.dumps(d).encode()), int(d["specVersion"][0]))
            for d in documents
        ]
        with self.home.store.writing() as db:
            receiver.store(db, arrivals, listed=True)
        assert not receiver.report.counts["refused"], receiver.report.findings

    def enter(self, name="Steel coil", key=None, **cells):
        """A footprint of ours, as a user would enter it: 2 tonnes at 1,850 kgCO2e a tonne."""
        app = self.app
        if not hasattr(self, "tonne"):
            self.tonne = app.add("Unit", name="tonne")
            self.account = app.add("Account", name=self.name)
            self.sweden = app.add("CountryRegion", name="Sweden", countryregion3lettercode="SWE")
        product = app.add(
            PRODUCT,
            name=name,
            productcategorycpc="41211",
            productalternateid=f"urn:sku:{name[-4:]}",
        )
        usual = {
            "name": f"{name} 2025",
            "company": self.account,
            "sustainabilityproductitem": product,
            "declaredunit": self.tonne,
            "countryregioncode": self.sweden,
            "footprintstatus": 700610000,
            "version": 1,
            "unitaryproductamount": 2,
            "referenceperiodstart": "2025-01-01",
            "referenceperiodend": "2026-01-01",
            "pcfexcludingbiogenic": 1850,
            "pcfincludingbiogenic": 1850,
            "fossilghgemissions": Decimal("1849.5"),
            "fossilcarboncontent": 0,
            "biogeniccarboncontent": 0,
            "characterizationfactors": 700610006,
            "crosssectoralstandardsused1": 700610001,
            "boundaryprocessesdescription": "Cradle to gate",
            "exemptedemissionspercent": 0,
            "exemptedemissionsdescription": "None",
            "packagingemissionsincluded": False,
        }
        return app.add(FOOTPRINT, key, **usual | cells)

    def product_of(self, key):
        return self.app.row(FOOTPRINT, key)["sustainabilityproductitem"]
