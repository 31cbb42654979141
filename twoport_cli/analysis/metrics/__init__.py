"""The named metrics of a network between a source and a load."""
