"""The command line: the only package that knows click, prints or exits.

Modules that define commands import NumPy inside functions only, so that help and completion
start quickly.
"""
