import errno

import pytest

from solver import InputError
from solver.files.disk import replacing, write_text


def test_a_failed_write_leaves_the_older_file_and_no_litter(tmp_path):
    path = tmp_path / "plan.json"
    path.write_text("older")

    def fill_the_disk():
        with replacing(path) as draft:
            draft.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        fill_the_disk()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "older")]


def test_a_link_and_the_permissions_survive(tmp_path):
    target = tmp_path / "plan.json"
    link = tmp_path / "latest.json"
    target.write_text("older")
    target.chmod(0o600)
    link.symlink_to(target)
    write_text(link, "newer")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "newer", 0o600)
