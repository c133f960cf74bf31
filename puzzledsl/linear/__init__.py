"""Puzzles whose moves commute: an answer is how often to play each, by linear algebra."""
