"""From what a container holds to the rows that count: the header, a row for each figure, and --where."""
