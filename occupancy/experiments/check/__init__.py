"""`check`: agents beside theory."""
