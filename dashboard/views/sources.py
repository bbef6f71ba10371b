"""Says where a scenario's roads came from."""

from solver.model.map_details import DownloadRecord


def download_words(download: DownloadRecord) -> str:
    """A sentence with the full name of the place that the search matched, and the time of the download."""
    where = f" of {download.matched:.200}" if download.matched else ""
    return f"Roads{where}, fetched from OpenStreetMap on {download.fetched[:16].replace('T', ' at ')} UTC."
