"""From a table of results to z: which rows count, and which column holds the statistic."""
