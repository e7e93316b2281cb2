"""The Dataverse Web API, and CDM tables as an environment holds them. It knows no store."""

from connector.dataverse.api import Dataverse
from connector.dataverse.diagnosis import diagnose
from connector.dataverse.reading import read_records
from connector.dataverse.snapshot import Snapshot
from connector.dataverse.writing import Outcome, write_footprints

__all__ = ["Dataverse", "Outcome", "Snapshot", "diagnose", "read_records", "write_footprints"]
