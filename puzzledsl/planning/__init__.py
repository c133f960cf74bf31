"""From a group puzzle to its plan, and from the plan to a solver's tables."""
