import fifogrand
import numpy as np

code, rng = fifogrand.Code("bch:127,113"), np.random.default_rng(1)  # or a file, or a matrix
messages = rng.integers(0, 2, (1000, code.k))
llrs = 1 - 2.0 * code.encode(messages) + rng.normal(0, 0.42, (1000, code.n))
decoded = fifogrand.Decoder(code, core="gcd").decode(llrs)
print((decoded.messages != messages).any(axis=1).sum(), "of 1000 messages are wrong")
