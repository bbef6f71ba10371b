"""From the full network to the small graphs and tables on which all search happens."""
