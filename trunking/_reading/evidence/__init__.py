"""What each column could be, and why."""
