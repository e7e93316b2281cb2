"""`connector.toml`. A variable such as `PACT_CONNECTOR_DATABASE__URL` overrides a setting."""
