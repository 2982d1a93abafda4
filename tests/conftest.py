import os
import shutil
from pathlib import Path

import pytest
from dask_cluster import _running_cluster, cluster  # noqa: F401 (fixtures)

import cascade
from cascade._tasks import demo

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
SPHINX_TESTDATA = Path("/usr/share/pocketsphinx/test/data")

# Under `make test`, a recipe would take itself for a sub-make, and print its folder.
os.environ.pop("MAKELEVEL", None)


def pytest_make_parametrize_id(val, argname):
    """Workers must collect the same names, and compressed bytes may hold the time."""
    return argname if isinstance(val, bytes) else None


def require(present, what):
    """Skip where something optional is absent. In CI nothing is optional."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker("corpora")


@pytest.fixture(scope="session")
def shared():
    require(SHARED.is_dir(), "the corpora in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def sphinx_testdata():
    require(SPHINX_TESTDATA.is_dir(), "Debian's pocketsphinx-testdata")
    return SPHINX_TESTDATA


@pytest.fixture(scope="session")
def openfst_tools():
    require(shutil.which("fstcompose"), "Debian's libfst-tools")
    require(any(Path("/usr/lib").glob("*/fst/*/olabel_lookahead-fst.so")), "libfst22-plugins-base")


@pytest.fixture(scope="session")
def openfst_headers():
    require(Path("/usr/include/fst/fst.h").exists(), "Debian's libfst-dev")


@pytest.fixture(scope="session")
def weather(tmp_path_factory):
    """The folder of the demo's model. Leave it unchanged."""
    folder = tmp_path_factory.mktemp("weather") / "model"
    demo.train().save(folder)
    return folder


@pytest.fixture(scope="session")
def weather_asr(tmp_path_factory):
    """The folder of a recogniser for the demo's English."""
    folder = tmp_path_factory.mktemp("weather") / "asr"
    cascade.train_asr(text=demo.DATA / "train.en").save(folder)
    return folder


@pytest.fixture(scope="session")
def weather_spanish(tmp_path_factory):
    """The folder of a phrase model from the demo's English prose to Spanish."""
    folder = tmp_path_factory.mktemp("weather") / "es"
    cascade.train_phrase(demo.DATA / "train.en", {"es": demo.DATA / "train.es"}).save(folder)
    return folder


@pytest.fixture(scope="session")
def graphviz():
    require(shutil.which("dot"), "Debian's graphviz")


@pytest.fixture(scope="session")
def flite():
    require(shutil.which("flite"), "Debian's flite")


@pytest.fixture(scope="session")
def wav2vec2():
    try:
        return cascade.acoustic_model("facebook/wav2vec2-base-960h")
    except cascade.FileError as error:
        require(False, error)
