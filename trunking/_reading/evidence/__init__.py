"""What each column could be, and why. ``candidates.py`` has the kinds of rule, and each ``of_`` file some rules."""
