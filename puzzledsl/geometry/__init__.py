"""Twisty puzzles from a solid and the planes that cut it."""
