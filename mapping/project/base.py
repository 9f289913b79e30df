"""What every table of the project file shares."""

from pydantic import BaseModel, ConfigDict


class TomlTable(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
