"""The modes of a line, or of one cell of an endless chain."""
