"""What the steps hand to one another: blocks of rows, their errors, and the limits on their size."""
