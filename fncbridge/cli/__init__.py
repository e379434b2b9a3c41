"""The command line: a module for each command, and no statistics."""
