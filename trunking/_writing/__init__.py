"""Results to text, CSV, sheets and charts."""
