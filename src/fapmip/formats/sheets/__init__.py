"""Spreadsheets as people save them, and the tables of a network that they hold."""
