"""The systems that Cascade ships: each puts sources together, and trains them."""

from cascade._model import kinds

kinds.ROLES.update(
    averaging="cascade._systems.ney.search:Averaged",
    branch="cascade._systems.joint.branches:Branch",
    branched="cascade._systems.joint.branches:Branched",
    dictation="cascade._systems.dictation.search:Biasing",
    units="cascade._systems.units.search:Units",
)
