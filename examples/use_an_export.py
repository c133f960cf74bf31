"""Scramble and solve with an exported solver, which needs only the standard library.

Make the module first, in this folder: puzzledsl export eight -o eight_solver.py --size 300K
"""

import eight_solver

scramble = eight_solver.scramble(at_least=20)
state = eight_solver.apply(scramble)
print(f"scramble: {' '.join(scramble)}")
print(f"state:    {state}")

answer = eight_solver.solve(state)
print(f"answer:   {' '.join(answer)} ({len(answer)} moves)")
print(f"leads to: {eight_solver.apply(answer, state)}")

# Unsolvable is a kind of ValueError, so it is caught first.
for text in ("2 1 3 8 _ 4 7 6 5", "1 2 3"):
    try:
        eight_solver.solve(text)
    except eight_solver.Unsolvable as reason:
        print(f"{text} cannot be solved: {reason}")
    except ValueError as reason:
        print(f"{text} is no state: {reason}")
