"""Speed and quality, measured beside other solvers. docs/benchmarks.md has the results."""
