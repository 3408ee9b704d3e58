"""The `plante` command."""
