"""From the text of a quantity, figure or limit to its value."""
