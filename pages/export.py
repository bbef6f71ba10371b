"""Export: the plan in every format, with a preview."""

from dashboard.ui.export.page import show

show()
