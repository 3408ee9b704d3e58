"""One module a subcommand. Heavy imports wait until the command runs."""
