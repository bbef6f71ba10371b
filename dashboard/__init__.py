"""The command line, the server, saved work, maps and charts."""
