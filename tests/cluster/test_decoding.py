import cascade
from cascade import Audio

DATA = cascade.demo_data()
LINES = (DATA / "train.en").read_text().splitlines()[:40]
AUDIO = [Audio(path) for path in sorted((DATA / "audio").iterdir())[:2]]


def assert_same(cluster, model, inputs, **options):
    remote = list(model.decode_all(inputs, scheduler=cluster.client, **options))
    assert remote == list(model.decode_all(inputs, **options))
    return remote


def test_models_from_folders_and_from_memory(cluster, weather_spanish, weather_asr):
    spanish, speech = cascade.load(weather_spanish), cascade.load(weather_asr)
    plain = assert_same(cluster, spanish, LINES)
    assert assert_same(cluster, spanish.with_weights({"target_lm": 0.01}), LINES) != plain
    assert assert_same(cluster, spanish.remove("target_lm"), LINES) != plain
    assert_same(cluster, spanish, LINES[:5], nbest=3)
    coupled = speech.with_weights({"source_lm": 1.2}) @ spanish.remove("target_lm")
    assert_same(cluster, coupled, AUDIO)
    assert_same(cluster, coupled.recognizer, AUDIO)
