"""A macro table made of a few macros, with set-up moves, symmetries and repeats."""
