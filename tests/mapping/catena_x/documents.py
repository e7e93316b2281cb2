"""Catena-X documents with figures that are easy to follow: 2 kgCO2e for one kilogram."""

from decimal import Decimal

from mapping import MappingSettings, jsontext
from mapping.documents import read_document
from mapping.formats import FORMATS, loaded
from mapping.output import Outgoing, Output

ID, BPN = "7c1e0a52-3b6d-4e1f-9a10-000000000007", "BPNL000000000ABC"
CLAIMS = {"bpn": BPN, "waste_incineration": "cut-off", "mass_balancing": False}
_PERIOD = {
    "referencePeriodStart": "2025-01-01T00:00:00Z",
    "referencePeriodEnd": "2026-01-01T00:00:00Z",
}
_SUBJECT = {
    "id": ID,
    "version": 0,
    "created": "2026-02-01T00:00:00Z",
    "partialFullPcf": "Cradle-to-gate",
    "companyName": "Kestrel Works",
    "productIds": ["urn:pact:kestrel.example:product-id:K-7"],
}


def version_7(pcf=None, **top):
    figures = {
        "declaredUnit": "kilogram",
        "unitaryProductAmount": 1,
        "productMassPerDeclaredUnit": 1,
        "pcfExcludingBiogenic": 2,
        "carbonContentTotal": Decimal("0.5"),
        "carbonContentBiogenic": Decimal("0.1"),
        "exemptedEmissionsPercent": 0,
        "geographyRegionOrSubregion": "Global",
        "extWBCSD_packagingEmissionsIncluded": True,
        "extWBCSD_characterizationFactors": "AR6",
        "extTFS_allocationWasteIncineration": "system expansion",
        "crossSectoralStandardsUsed": [{"crossSectoralStandard": "ISO Standard 14067"}],
        "secondaryEmissionFactorSources": [{"secondaryEmissionFactorSource": "ecoinvent 3.10"}],
        "dataQualityRating": {"technologicalDQR": 2, "temporalDQR": 3, "geographicalDQR": 1},
    }
    own = {
        "specVersion": "urn:io.catenax.pcf:datamodel:version:7.0.0",
        "extWBCSD_pfStatus": "Active",
        "companyIds": [f"urn:bpn:id:{BPN}"],
        "productName": "Clip",
        "extWBCSD_productCodeCpc": "011-99000",
    }
    return _SUBJECT | own | {"pcf": _PERIOD | figures | (pcf or {})} | top


def version_8(pcf=None, **top):
    figures = {
        "declaredUnitOfMeasurement": "kilogram",
        "declaredUnitAmount": 20,
        "productMassPerDeclaredUnit": 20,
        "pcfExcludingBiogenicUptake": 40,
        "pcfIncludingBiogenicUptake": 40,
        "fossilGhgEmissions": 40,
        "fossilCarbonContent": 8,
        "exemptedEmissionsPercent": 0,
        "packagingEmissionsIncluded": True,
        "ipccCharacterizationFactors": "AR6",
        "crossSectoralStandards": ["ISO 14067"],
        "dataQualityRating": {"technologicalDQR": 2, "temporalDQR": 5, "geographicalDQR": 1},
    }
    own = {
        "specVersion": ["urn:io.catenax.pcf:datamodel:version:8.0.0"],
        "status": "Active",
        "companyIds": [f"urn:{BPN}"],
        "productNameCompany": "Clip",
    }
    return _SUBJECT | own | {"pcf": _PERIOD | figures | (pcf or {})} | top


def read(document):
    return read_document(jsontext.dumps(document), "", MappingSettings())


def write(footprint, settings=None, partner=None):
    """The document or None, and the findings."""
    target, settings = FORMATS["catena-x"], settings or MappingSettings(catena_x=CLAIMS)
    writer = loaded(target.writer)(target, Output(None, ".json", None), settings)
    document, findings = writer.translate(Outgoing(footprint, partner=partner))
    return document and jsontext.loads(document), findings


def leaves(value):
    """A version 9 document's properties by their bare names."""
    found = {}
    for name, item in value.items():
        is_group = type(item) is list and len(item) == 1 and type(item[0]) is dict
        is_list = name in ("precedingPfIds", "attestationOfConformance")
        found |= leaves(item[0]) if is_group and not is_list else {name: item}
    return found


def said(findings, code):
    return {finding.field: finding.message for finding in findings if finding.code == code}
