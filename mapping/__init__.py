"""Strategic noise maps for Danish municipalities.

The names in `__all__` are the public API: a function for each command, and `Model`. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mapping.errors import InputError, Problem, StoejkortError
from mapping.version import __version__

if TYPE_CHECKING:
    from mapping.api.assess import assess
    from mapping.api.check import check
    from mapping.api.compare import compare
    from mapping.api.demo import demo
    from mapping.api.init import init
    from mapping.api.merge import merge
    from mapping.api.model import Model
    from mapping.api.pass_by import pass_by
    from mapping.api.plan import plan
    from mapping.api.points import points
    from mapping.api.prepare import prepare
    from mapping.api.run import run
    from mapping.api.screen import screen
    from mapping.api.sources import sources
    from mapping.api.tdenl import tdenl
    from mapping.api.toolbox import toolbox
    from mapping.api.track import track
    from mapping.api.validate import validate
    from mapping.api.verify import verify
    from mapping.api.views import views

__all__ = [
    "InputError",
    "Model",
    "Problem",
    "StoejkortError",
    "__version__",
    "assess",
    "check",
    "compare",
    "demo",
    "init",
    "merge",
    "pass_by",
    "plan",
    "points",
    "prepare",
    "run",
    "screen",
    "sources",
    "tdenl",
    "toolbox",
    "track",
    "validate",
    "verify",
    "views",
]


def __getattr__(name: str) -> Any:
    # The GIS libraries take seconds to import, so each job is loaded when first used.
    if name in __all__:
        return getattr(import_module(f"mapping.api.{name.lower()}"), name)
    raise AttributeError(f"module 'mapping' has no attribute {name!r}")
