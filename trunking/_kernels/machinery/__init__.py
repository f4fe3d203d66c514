"""The ways to run a kernel, among which ``jit.py`` chooses. There is no mathematics here."""
