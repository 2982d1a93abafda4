"""The kinds of stage and of role that a saved model may name.

Each is a class, given as `module:name`, that is imported when a model first needs it. The layers
above add theirs. Nothing that is not listed here can be imported by opening a model.
"""

STAGES = {
    "search": "cascade._model.search:Search",
    "coupling": "cascade._model.coupling:Coupling",
    "fan-out": "cascade._model.fan_out:FanOut",
    "rescoring": "cascade._model.rescoring:Rescoring",
}
ROLES: dict[str, str] = {}
CHARACTER_SEARCH = "cascade._model.characters:CharacterSearch"
