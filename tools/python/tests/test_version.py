"""The package knows its version."""

from importlib.metadata import version

import spider_index


def test_it_is_that_of_the_installed_wheel():
    assert spider_index.__version__ == version("spider-index")
