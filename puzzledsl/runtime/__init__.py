"""What all searches run on: budgets, clocks, threads, and the kernels' compiler and loader."""
