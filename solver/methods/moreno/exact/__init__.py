"""What `benders` and `mip` are built from. See docs/exact-methods.md."""
