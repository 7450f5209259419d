from .callback import *  # noqa: F403
from .design_problems import *  # noqa: F403
from .hybrid import *  # noqa: F403
from .methods import *  # noqa: F403
from .model import *  # noqa: F403
from .run import *  # noqa: F403
from .space import *  # noqa: F403
from .truss import *  # noqa: F403
