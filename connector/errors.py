"""Failures that a user can act on. Each message names the place and the cause.

ConnectorError
├── SettingsError    no home, or `connector.toml` is wrong
├── UsageError       the request names something unknown, or contradicts itself
├── StoreError       the database cannot be opened, read or written
└── PartnerError     a call to a partner or to Dataverse failed: see `connector.client`
"""


class ConnectorError(Exception):
    pass


class SettingsError(ConnectorError):
    pass


class UsageError(ConnectorError):
    pass


class StoreError(ConnectorError):
    pass


class PartnerError(ConnectorError):
    pass
