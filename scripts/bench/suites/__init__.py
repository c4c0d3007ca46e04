"""Each module here is a suite: a one-line docstring and `run(bench)`. With `OPT_IN = True`, it runs only if named."""
