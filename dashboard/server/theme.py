"""Streamlit's theme options. What they cannot say is in dashboard/static/page.css."""

THEME = {
    "theme.baseFontSize": 15,
    "theme.baseRadius": "0.45rem",
    "theme.paddingTop": "0.6rem",
    "theme.paddingBottom": "2rem",
    "theme.showWidgetBorder": True,
    "theme.light.primaryColor": "#0b6b75",
    "theme.light.backgroundColor": "#fbfbf9",
    "theme.light.secondaryBackgroundColor": "#f0f1ee",
    "theme.light.textColor": "#1c2529",
    "theme.light.borderColor": "#d7dad6",
    "theme.dark.primaryColor": "#1c8f9b",
    "theme.dark.backgroundColor": "#12181b",
    "theme.dark.secondaryBackgroundColor": "#1d262a",
    "theme.dark.textColor": "#e6ebec",
    "theme.dark.borderColor": "#334045",
}
