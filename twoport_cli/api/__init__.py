"""The one door: a function for each command, which the command line and programs both call."""
