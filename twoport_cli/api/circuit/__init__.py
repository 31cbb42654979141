"""The functions that take or give a circuit or a formula."""
