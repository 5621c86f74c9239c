"""Running, copying and checking the notebooks."""
