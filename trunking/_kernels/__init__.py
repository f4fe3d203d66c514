"""Scalar float64 mathematics, written once as plain Python. ``jit.py`` and ``machinery/`` make it fast."""
