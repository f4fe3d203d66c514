"""From the evidence to a Reading: one chooser, and what each kind of file needs of it."""
