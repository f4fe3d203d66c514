"""Vendors' call records, as data: one TOML file for each vendor, with a table for each of its formats.

A table's name is what --format takes, and its keys are the fields of ``vendors.Format``.
"""
