import pytest
from command_line import run

from cascade import demo_data


@pytest.mark.parametrize(
    ("command", "model", "advice"),
    [
        ("transcribe", "weather_spanish", "is a translator, and recognises nothing"),
        ("translate", "weather_asr", "is a recogniser, and translates nothing"),
    ],
)
def test_a_command_names_a_model_of_the_wrong_kind(request, command, model, advice):
    folder = request.getfixturevalue(model)
    lines, errors = run(command, folder, demo_data() / "audio", status=1)
    assert not lines and f"{folder} {advice}" in errors
