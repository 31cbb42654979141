"""The command line: the only package that knows click, prints or exits."""

import gc

# Start-up makes many objects and no garbage. Here, it comes before the import of click.
gc.set_threshold(200_000)
