"""A netlist's exact transfer functions, the forms that they are written in, and their roots."""
