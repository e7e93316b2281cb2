"""Looking after a home: its status, history, audit log and backups."""
