"""What is asked of a circuit: its sweep, spread and sensitivity."""
