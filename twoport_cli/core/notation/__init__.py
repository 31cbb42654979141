"""Values and equations as people type and read them."""
