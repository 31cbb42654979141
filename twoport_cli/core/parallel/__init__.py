"""Long work in blocks, on several cores, with its progress."""
