"""A result as text, tables and plots."""
