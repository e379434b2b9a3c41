"""From a dataset to a problem, by the steps that `steps.py` lists."""
