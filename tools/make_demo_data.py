"""Write the demo's made-up weather forecasts, and speak its test sentences with flite."""

import argparse
import random
import shutil
import subprocess
import tempfile
from itertools import cycle
from pathlib import Path
from string import Formatter
from typing import NamedTuple

DATA = Path(__file__).resolve().parents[1] / "cascade" / "_tasks" / "demo" / "data"
SEED = 1
TRAINING_SENTENCES = 800
TEST_SENTENCES = 5
VOICES = ("slt", "rms", "awb")


class Phrase(NamedTuple):
    en: str
    es: str
    de: str
    fr: str


def table(rows: str) -> list[Phrase]:
    return [Phrase(*map(str.strip, row.split("|"))) for row in rows.strip().splitlines()]


DAYS = table("""
    today             | hoy                  | heute             | aujourd'hui
    tomorrow          | mañana               | morgen            | demain
    this afternoon    | esta tarde           | heute Nachmittag  | cet après-midi
    in the morning    | por la mañana        | am Vormittag      | le matin
    in the afternoon  | por la tarde         | am Nachmittag     | l'après-midi
    on Monday         | el lunes             | am Montag         | lundi
    on Tuesday        | el martes            | am Dienstag       | mardi
    on Wednesday      | el miércoles         | am Mittwoch       | mercredi
    on Thursday       | el jueves            | am Donnerstag     | jeudi
    on Friday         | el viernes           | am Freitag        | vendredi
    on Saturday       | el sábado            | am Samstag        | samedi
    on Sunday         | el domingo           | am Sonntag        | dimanche
    this weekend      | este fin de semana   | dieses Wochenende | ce week-end
    next week         | la próxima semana    | nächste Woche     | la semaine prochaine
""")
NIGHTS = table("""
    tonight           | esta noche           | heute Nacht       | cette nuit
    during the night  | durante la noche     | in der Nacht      | pendant la nuit
    after midnight    | pasada la medianoche | nach Mitternacht  | après minuit
""")
LOWLANDS = table("""
    in the south      | en el sur       | im Süden          | dans le sud
    in the west       | en el oeste     | im Westen         | dans l'ouest
    on the coast      | en la costa     | an der Küste      | sur la côte
    on the islands    | en las islas    | auf den Inseln    | sur les îles
    in the capital    | en la capital   | in der Hauptstadt | dans la capitale
""")
HIGHLANDS = table("""
    in the north      | en el norte     | im Norden         | dans le nord
    in the east       | en el este      | im Osten          | dans l'est
    in the mountains  | en las montañas | in den Bergen     | en montagne
    in the valleys    | en los valles   | in den Tälern     | dans les vallées
""")
# Spanish and French adjectives are masculine singular, as tiempo, cielo, viento and their kin are.
FAIR = table("""
    sunny      | soleado   | sonnig      | ensoleillé
    dry        | seco      | trocken     | sec
    warm       | cálido    | warm        | chaud
    pleasant   | agradable | angenehm    | agréable
""")
POOR = table("""
    cold       | frío      | kalt        | froid
    cool       | fresco    | kühl        | frais
    rainy      | lluvioso  | regnerisch  | pluvieux
    changeable | variable  | wechselhaft | variable
""")
SKIES = table("""
    clear         | despejado            | klar              | dégagé
    cloudy        | nublado              | bewölkt           | nuageux
    partly cloudy | parcialmente nublado | teilweise bewölkt | partiellement nuageux
    overcast      | cubierto             | bedeckt           | couvert
""")
# German is in the accusative, and French has its article.
HAZARDS = table("""
    rain              | lluvia             | Regen              | de la pluie
    heavy rain        | lluvias intensas   | starken Regen      | de fortes pluies
    light rain        | lluvias débiles    | leichten Regen     | de faibles pluies
    showers           | chubascos          | Schauer            | des averses
    scattered showers | chubascos aislados | einzelne Schauer   | des averses éparses
    thunderstorms     | tormentas          | Gewitter           | des orages
    snow              | nieve              | Schnee             | de la neige
    hail              | granizo            | Hagel              | de la grêle
    fog               | niebla             | Nebel              | du brouillard
    thick fog         | niebla densa       | dichten Nebel      | un brouillard épais
""")
WINDS = table("""
    a light wind    | un viento flojo    | ein schwacher Wind | un vent faible
    a moderate wind | un viento moderado | ein mäßiger Wind   | un vent modéré
    a strong wind   | un viento fuerte   | ein starker Wind   | un vent fort
    a cold wind     | un viento frío     | ein kalter Wind    | un vent froid
""")
ORIGINS = table("""
    from the north | del norte | aus Norden | du nord
    from the south | del sur   | aus Süden  | du sud
    from the east  | del este  | aus Osten  | de l'est
    from the west  | del oeste | aus Westen | de l'ouest
""")
LOWS = table("""
    two         | dos         | zwei           | deux
    three       | tres        | drei           | trois
    four        | cuatro      | vier           | quatre
    five        | cinco       | fünf           | cinq
    six         | seis        | sechs          | six
    seven       | siete       | sieben         | sept
    eight       | ocho        | acht           | huit
    nine        | nueve       | neun           | neuf
""")
HIGHS = table("""
    ten         | diez        | zehn           | dix
    twelve      | doce        | zwölf          | douze
    fourteen    | catorce     | vierzehn       | quatorze
    fifteen     | quince      | fünfzehn       | quinze
    eighteen    | dieciocho   | achtzehn       | dix-huit
    twenty      | veinte      | zwanzig        | vingt
    twenty-five | veinticinco | fünfundzwanzig | vingt-cinq
    thirty      | treinta     | dreißig        | trente
""")

SLOTS = {
    "day": DAYS,
    "time": DAYS + NIGHTS,
    "lowland": LOWLANDS,
    "highland": HIGHLANDS,
    "place": LOWLANDS + HIGHLANDS,
    "fair": FAIR,
    "weather": FAIR + POOR,
    "sky": SKIES,
    "hazard": HAZARDS,
    "wind": WINDS,
    "origin": ORIGINS,
    "low": LOWS,
    "high": HIGHS,
}

# The first TEST_SENTENCES patterns give a test sentence each.
PATTERNS = [
    Phrase(
        "{day} it will be {weather} {place}.",
        "{day} el tiempo será {weather} {place}.",
        "{day} wird es {place} {weather}.",
        "{day}, le temps sera {weather} {place}.",
    ),
    Phrase(
        "{time} there will be {hazard} {place}.",
        "{time} habrá {hazard} {place}.",
        "{time} gibt es {hazard} {place}.",
        "{time}, il y aura {hazard} {place}.",
    ),
    Phrase(
        "{time} {wind} will blow {origin}.",
        "{time} soplará {wind} {origin}.",
        "{time} weht {wind} {origin}.",
        "{time}, {wind} soufflera {origin}.",
    ),
    Phrase(
        "{day} temperatures will rise to {high} degrees.",
        "{day} las temperaturas subirán hasta los {high} grados.",
        "{day} steigen die Temperaturen auf {high} Grad.",
        "{day}, les températures monteront jusqu'à {high} degrés.",
    ),
    Phrase(
        "it will be {fair} {lowland}, but we expect {hazard} {highland}.",
        "el tiempo será {fair} {lowland}, pero esperamos {hazard} {highland}.",
        "es wird {fair} {lowland}, aber wir erwarten {hazard} {highland}.",
        "le temps sera {fair} {lowland}, mais nous prévoyons {hazard} {highland}.",
    ),
    Phrase(
        "{time} the sky will be {sky} {place}.",
        "{time} el cielo estará {sky} {place}.",
        "{time} ist der Himmel {place} {sky}.",
        "{time}, le ciel sera {sky} {place}.",
    ),
    Phrase(
        "{time} temperatures will fall to {low} degrees {place}.",
        "{time} las temperaturas bajarán hasta los {low} grados {place}.",
        "{time} sinken die Temperaturen {place} auf {low} Grad.",
        "{time}, les températures descendront jusqu'à {low} degrés {place}.",
    ),
    Phrase(
        "{place}, temperatures will be between {low} and {high} degrees.",
        "{place}, las temperaturas estarán entre {low} y {high} grados.",
        "{place} liegen die Temperaturen zwischen {low} und {high} Grad.",
        "{place}, les températures seront comprises entre {low} et {high} degrés.",
    ),
    Phrase(
        "we expect {hazard} {place} {time}.",
        "esperamos {hazard} {place} {time}.",
        "wir erwarten {time} {hazard} {place}.",
        "nous prévoyons {hazard} {place} {time}.",
    ),
    Phrase(
        "{place}, the sky will be {sky} and {wind} will blow.",
        "{place}, el cielo estará {sky} y soplará {wind}.",
        "{place} ist der Himmel {sky} und es weht {wind}.",
        "{place}, le ciel sera {sky} et {wind} soufflera.",
    ),
]


def fill(pattern: Phrase, rng: random.Random) -> Phrase:
    """One sentence in every language, with the same choice in each slot."""
    slots = [slot for _, slot, _, _ in Formatter().parse(pattern.en) if slot]
    choices = {slot: rng.choice(SLOTS[slot]) for slot in slots}
    sentences = (
        text.format_map({slot: phrase[language] for slot, phrase in choices.items()})
        for language, text in enumerate(pattern)
    )
    return Phrase(*(sentence[0].upper() + sentence[1:] for sentence in sentences))


def forecasts() -> tuple[list[Phrase], list[Phrase]]:
    """Training and test sentences, all different."""
    rng = random.Random(SEED)
    sentences = [fill(pattern, rng) for pattern in PATTERNS[:TEST_SENTENCES]]
    while len(sentences) < TEST_SENTENCES + TRAINING_SENTENCES:
        sentence = fill(rng.choice(PATTERNS), rng)
        if sentence not in sentences:
            sentences.append(sentence)
    return sentences[TEST_SENTENCES:], sentences[:TEST_SENTENCES]


def write_text(sentences: list[Phrase], stem: Path) -> None:
    for language in Phrase._fields:
        text = "".join(getattr(sentence, language) + "\n" for sentence in sentences)
        stem.with_suffix(f".{language}").write_text(text, encoding="utf-8")


def speak(sentences: list[Phrase], folder: Path) -> None:
    import soundfile

    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        wav = Path(scratch) / "speech.wav"
        for number, (sentence, voice) in enumerate(zip(sentences, cycle(VOICES)), 1):
            subprocess.run(["flite", "-voice", voice, "-t", sentence.en, "-o", wav], check=True)
            soundfile.write(folder / f"{number:02}.flac", *soundfile.read(wav, dtype="int16"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=DATA)
    parser.add_argument("--text-only", action="store_true", help="make no recordings")
    options = parser.parse_args()
    if not options.text_only and not shutil.which("flite"):
        parser.error("flite is not installed; install it, or pass --text-only")
    train, test = forecasts()
    options.folder.mkdir(parents=True, exist_ok=True)
    write_text(train, options.folder / "train")
    write_text(test, options.folder / "test")
    if not options.text_only:
        speak(test, options.folder / "audio")


if __name__ == "__main__":
    main()
