"""The `captions` list."""

from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, model_validator

from zoomer.scene.keys import TIME, Section, Text
from zoomer.scene.limits import LIMITS


class Caption(Section):
    """Text shown for a time."""

    text: Text = Field(description="Any Unicode text.")
    start: Annotated[Fraction, TIME] = Field(Fraction(0), description="When it appears.")
    end: Annotated[Fraction, TIME] = Field(
        Fraction(LIMITS.seconds), description="When it goes. Without this it stays."
    )

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must come after start; both count from the video's beginning")
        return self
