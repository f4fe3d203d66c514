"""Text such as 432ccs to numbers, and back again. Nothing here knows a file or a traffic model."""
