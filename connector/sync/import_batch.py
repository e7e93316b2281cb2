"""What an import tells its caller of each footprint, under the name that programs know it by."""

from connector.sync.own.decide import Change as Change
