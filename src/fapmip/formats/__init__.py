"""Reading and writing networks and plans: a folder for each family of formats."""

from fapmip.formats.networks import read, write
from fapmip.formats.plans.files import put_on_air, read_plan, write_plan
from fapmip.model.errors import InputWarning

__all__ = ["InputWarning", "put_on_air", "read", "read_plan", "write", "write_plan"]
