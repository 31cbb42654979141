"""What the tests share: an independent oracle, sample networks, and ways to run the command."""
