"""Each job as a page of steps: read, measure, size, write. Nothing here prints."""
