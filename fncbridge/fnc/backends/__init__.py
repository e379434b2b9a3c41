"""Our own ways to turn X and y into one statistic for each column."""
