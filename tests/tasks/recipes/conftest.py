import shutil

import pytest
from recipe_runs import Recipe, copy_of, small_recipe


@pytest.fixture
def copied(tmp_path):
    return lambda name: copy_of(name, tmp_path / "my recipe")


@pytest.fixture
def unbuilt(tmp_path):
    return small_recipe(tmp_path / "my recipe")


@pytest.fixture(scope="session")
def _built(tmp_path_factory):
    recipe = small_recipe(tmp_path_factory.mktemp("built") / "my recipe")
    recipe.build("score")
    return recipe


@pytest.fixture
def built(_built, tmp_path):
    """A copy of a small recipe that has run up to `score`."""
    return Recipe(shutil.copytree(_built.folder, tmp_path / "copy"))
