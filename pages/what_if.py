"""What if: variants side by side, more crews, risk, and the repairs that matter."""

from dashboard.ui.what_if.page import show

show()
