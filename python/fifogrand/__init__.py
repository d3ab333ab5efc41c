"""Fixed-throughput GRAND decoders: a fast software decoder, a Verilog generator, and its golden model.

>>> import fifogrand
>>> code = fifogrand.Code("hamming:7,4")
>>> llrs = 4.0 - 8.0 * code.encode([1, 0, 1, 1])
>>> llrs[2] *= -0.25
>>> fifogrand.Decoder(code, core="gcd").decode(llrs).messages.tolist()
[1, 0, 1, 1]

A keyword is the command line's option of the same name: `llr_bits=5` is `--llr-bits 5`, and `True` is a flag.
The defaults and the errors are the commands' too. Bad input raises `Error`, and doubtful input gives an
`InputWarning`. Long calls release the GIL, and Ctrl-C stops them.
"""

from fifogrand._channel import Frames, channel
from fifogrand._code import Code
from fifogrand._commands import Bundle, Designs, ErrorRates, bler, generate, size
from fifogrand._decoder import Decoded, Decoder
from fifogrand._messages import InputWarning
from fifogrand._model import Beat, Mismatch, Model
from fifogrand._native import VERSION, Error

__version__: str = VERSION
__all__ = [
    "Beat",
    "Bundle",
    "Code",
    "Decoded",
    "Decoder",
    "Designs",
    "Error",
    "ErrorRates",
    "Frames",
    "InputWarning",
    "Mismatch",
    "Model",
    "bler",
    "channel",
    "generate",
    "size",
]
