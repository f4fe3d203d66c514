"""The blocking of a final route: by Wilkinson's method, by the exact chain, or by a reduced one."""
