"""The Export page: the plan in every format, with a preview."""
