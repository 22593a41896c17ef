from . import plot as plot
from .api import analyze as analyze
from .api import fit as fit
from .api import guard as guard
from .api import lfdr as lfdr
from .fitting.settings import EM as EM
from .fitting.settings import Gibbs as Gibbs
from .ingest.reader import read as read
from .model.example import example as example
from .model.messages import InputError as InputError
from .model.parameters import Parameters as Parameters
from .model.simulate import simulate as simulate
from .model.spec import Model as Model
from .model.spec import Priors as Priors
from .procedures.gate import gate1 as gate1
from .procedures.gate import gate2 as gate2

__version__: str
