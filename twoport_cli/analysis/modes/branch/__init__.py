"""Unfolding beta: the matrix of a cell gives it only up to whole turns of 2 pi."""
