import fifogrand
import numpy as np

code = fifogrand.Code("bch:63,45")
assert code == fifogrand.Code(code.parity_check)

rng = np.random.default_rng(1)
messages = rng.integers(0, 2, (20, 50, code.k))
words = code.encode(messages)
assert words.shape == (20, 50, 63) and code.contains(words).all()

sigma = 0.5
llrs = 2 / sigma**2 * (1 - 2.0 * words + rng.normal(0, sigma, words.shape))

decoded = fifogrand.Decoder(code, core="gcd").decode(llrs)
assert (decoded.messages == messages).all(axis=-1).mean() > 0.99

hardware = fifogrand.Decoder(code, preset="line", llr_scale=2, min_evidence=4, soft_output=True)
assert hardware.decode(llrs).soft.shape == llrs.shape

rates = fifogrand.bler(code, [3, 4], preset="fast", frames=20_000)
print(rates["ebn0_db"], rates["bler"], rates.command)

bundle = fifogrand.generate(code, preset="fast", message_only=True, output_bits=8, tag_bits=4, encoder=True, out="ip")
print(bundle.verilog, bundle.encoder_verilog)
