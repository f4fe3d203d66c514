"""The page in the browser. Like the command line, it goes through the jobs."""
