"""What each column is, from its heading, its cells, a vendor's layout and the user's options."""
