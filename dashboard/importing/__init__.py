"""What the import panel asks about a file, and what the answers make of the scenario."""
