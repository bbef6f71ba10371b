"""The parts that several pages are laid out from."""
