"""Proving a state unsolvable by a quantity that moves keep, or change in only one direction."""
