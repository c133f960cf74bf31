"""Puzzles whose moves rewrite variables, and any other puzzle whose moves form no group."""
