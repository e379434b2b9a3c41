"""From a table to a dataset: roles, sample pairing and checks of cells. It has no statistics."""
