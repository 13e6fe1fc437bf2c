"""What every problem shares: errors, exact numbers, files, the registry and the solver calls."""
