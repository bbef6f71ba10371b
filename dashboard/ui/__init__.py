"""The pages, in Streamlit: a folder for each, and `shared` for the parts that several use."""
