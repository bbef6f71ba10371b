"""The loop with the field: orders for crews' phones, and their reports coming back. See docs/field.md."""
