"""Operations that take networks and give a network."""
