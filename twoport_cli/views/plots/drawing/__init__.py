"""Drawing panels: as a picture, in a window, or as text."""
