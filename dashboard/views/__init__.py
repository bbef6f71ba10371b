"""Words, figures, tables and charts for pages and exports. Nothing here knows of Streamlit."""
