"""What the chains and EM both start from."""

from gatepipe.fitting.pilot import Setup
from gatepipe.fitting.preparation import prepare
from gatepipe.model.data import GroupedData
from gatepipe.model.spec import Model
from gatepipe.noise.detection import Detection
from gatepipe.noise.mixture import one_thread


@one_thread()
def set_up(data: GroupedData, model: Model) -> Setup:
    return prepare(data, model, shares_noise=lambda scores: Detection(scores).strength == 1)
