"""The What if page: its studies, their answers in words, and their charts."""
