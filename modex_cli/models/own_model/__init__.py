"""The analyst's own model: any system of equations, behind the declaration that all models share."""

from modex_cli.core.errors import ModexError
from modex_cli.models.declaration import Family, Model, VintageRequest
from modex_cli.models.own_model.model import OwnModel
from modex_cli.models.vintage import Vintage

_HOW = "Bring your own model in with usemod, and then name its vintage: modex mr 2030 --vintage NAME"


def _build(vintage: Vintage | None) -> Model:
    if vintage is None:
        raise ModexError(_HOW)
    return OwnModel(vintage)


def _assemble(request: VintageRequest) -> Vintage:
    raise ModexError(_HOW)


FAMILY = Family(_build, _assemble)
