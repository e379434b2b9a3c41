"""The doors for Python, and the one path behind them: see `path.py`."""
