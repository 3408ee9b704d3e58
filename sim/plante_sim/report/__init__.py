"""The HTML reports: what happened to a battery, and why."""
