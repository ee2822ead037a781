import os
import shutil

import pytest

from tests.checkout import Checkout


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("built") / "clone").create()
    checkout.env["HOME"] = os.path.join(os.devnull, "nobody")  # not even root can write there
    assert checkout.make() == ["01-a", "03-b", "04-c"]
    return checkout


@pytest.fixture
def checkout(built, tmp_path):
    """A checkout in which make has been run."""
    return Checkout(shutil.copytree(built.root, tmp_path / "a {b} clone"))
