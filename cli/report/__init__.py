"""The report of a build: its fields, its figures and its page."""
