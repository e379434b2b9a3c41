"""The record of a selection, the result at each epsilon, and their stored forms."""
