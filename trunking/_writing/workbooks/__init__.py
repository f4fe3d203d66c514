"""Results as workbooks: sheets, charts and formulas."""
