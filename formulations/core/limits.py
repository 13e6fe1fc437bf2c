"""Limits on input that hold for every problem. docs/files.md lists them for users."""

FILE_BYTES = 2**31
"""Size of a file that is read whole, after decompression."""

DIGITS = 4000
"""Characters in one number."""

EXPONENT = 400
"""Size of the exponent in a number such as 1e-30."""

MAGNITUDE = 100
"""No number is above 10 to this power, so squares and sums stay finite as floats."""

SCALED_BITS = 2**32
"""Bits that one array takes once its entries share a denominator."""

COUNT = 10_000_000
"""Jobs, workers or resources that a file may declare without listing them."""

LITERAL_ENTRIES = 20_000_000
"""Non-zero coefficients in a model that is built as printed."""
