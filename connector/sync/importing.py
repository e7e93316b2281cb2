"""The import's two entry points, under the name that programs know them by."""

from connector.sync.own.importing import Importer as Importer
from connector.sync.own.importing import import_files as import_files
