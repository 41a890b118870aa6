"""The measurements of `cli.py`."""
