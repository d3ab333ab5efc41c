"""The types of the keywords, which `fifogrand COMMAND --help` explains. `make hints` writes this."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

FileName = str | os.PathLike[str]
Core = Literal["orbgrand", "gcd", "osd", "unrolled", "folded", "serial", "sgrand"]


class CodeOptions(TypedDict, total=False):
    generator: bool
    parity_check: bool
    parity_part: bool
    code_variable: str | None
    code_layout: Literal["auto", "rows", "columns"] | None
    code_length: int | None
    code_lifting: int | None
    crc_bytes: Literal["little", "big"] | Sequence[Literal["little", "big"] | None] | None
    crc_init: int | str | Sequence[int | str | None] | None
    offset: FileName | ArrayLike | Sequence[FileName | None] | None
    positions: FileName | ArrayLike | Sequence[FileName | None] | None
    shorten: FileName | ArrayLike | Sequence[FileName | None] | None
    hdlc: bool
    line_code: str | Iterable[str] | None


class ChannelOptions(CodeOptions, total=False):
    channel: Literal["awgn", "rayleigh", "hard", "qam16", "qam64"] | None
    gain: float | None
    llr_bits: int | None
    llr_amplitude: float | None


class DecoderOptions(CodeOptions, total=False):
    extrinsic: bool
    timing: Literal["ideal", "rtl"] | None
    alpha: int | None
    path: Literal["tuned", "portable", "plain"] | None
    preset: Literal["paper", "fast", "line", "near-ml", "small"] | None
    lanes: int | None
    intercept: int | None
    max_weight: int | None
    max_queries: int | None
    weakest: int | None
    single_error_bits: int | None
    max_guesses: int | None
    margin: float | None
    pair_passes: int | None
    pivots: int | None
    steps_per_cycle: int | None
    delay_lines: Literal["ram", "registers"] | None
    soft_output: bool
    order: int | None
    groups: int | None
    overlap: Literal["on", "off"] | None
    fifo: int | None
    rob: int | None
    decoders: int | None
    parallelism: int | None
    interval: int | None
    level_bits: int | None
    llr_bits: int | None
    llr_amplitude: float | None
    single_errors: Literal["on", "off"] | None
    llrs_per_beat: int | None
    free_running: bool
    min_evidence: float | Literal["crc", "off"] | None
    llr_step: float | None
    max_flips: int | None
    count_flips: bool
    llr_scale: float | Literal["auto"] | None
    llr_encoding: Literal["llr", "bits", "probability-of-one", "probability-of-zero", "unsigned", "hex", "packet-hex", "complex"] | None
    llr_width: int | None
    llr_sign: Literal["positive-is-zero", "positive-is-one"] | None
    llr_order: Literal["forward", "reversed"] | None
    threads: int | None


class BlerOptions(CodeOptions, total=False):
    frames: float | None
    frame_errors: int | None
    shard: str | None
    channel: Literal["awgn", "rayleigh", "hard", "qam16", "qam64"] | None
    gain: float | None
    pure_noise: bool
    ml_bound: bool
    no_loss_check: bool
    save_failures: FileName | None
    out: FileName | None
    plot: FileName | None
    evidence_plot: FileName | None
    timing: Literal["ideal", "rtl"] | None
    alpha: int | None
    path: Literal["tuned", "portable", "plain"] | None
    clock_mhz: float | None
    core_power_mw: float | None
    preset: Literal["paper", "fast", "line", "near-ml", "small"] | None
    core: Literal["orbgrand", "gcd", "osd", "unrolled", "folded", "serial", "sgrand", "external"] | None
    lanes: int | None
    intercept: int | None
    max_weight: int | None
    max_queries: int | None
    weakest: int | None
    single_error_bits: int | None
    max_guesses: int | None
    margin: float | None
    pair_passes: int | None
    pivots: int | None
    steps_per_cycle: int | None
    delay_lines: Literal["ram", "registers"] | None
    soft_output: bool
    order: int | None
    groups: int | None
    overlap: Literal["on", "off"] | None
    fifo: int | Iterable[int] | None
    rob: int | Iterable[int] | None
    decoders: int | Iterable[int] | None
    parallelism: int | Iterable[int] | None
    interval: int | Iterable[int] | None
    level_bits: int | None
    llr_bits: int | None
    llr_amplitude: float | None
    single_errors: Literal["on", "off"] | None
    llrs_per_beat: int | None
    free_running: bool
    evidence: bool
    min_evidence: float | Literal["crc", "off"] | None
    llr_step: float | None
    max_flips: int | None
    count_flips: bool
    buffers: int | Iterable[int] | None
    threads: int | None
    seed: int | None


class GenerateOptions(CodeOptions, total=False):
    throughput_mbps: float | None
    clock_mhz: float | None
    device: str | None
    luts: int | None
    latency_us: float | None
    loss_db: float | None
    at_bler: float | None
    channel: Literal["awgn", "rayleigh", "hard", "qam16", "qam64"] | None
    name: str | None
    encoder: bool
    no_loss_check: bool
    design: FileName | None
    preset: Literal["paper", "fast", "line", "near-ml", "small"] | None
    core: Literal["orbgrand", "gcd", "osd", "unrolled", "folded", "serial", "sgrand", "external"] | None
    lanes: int | None
    intercept: int | None
    max_weight: int | None
    max_queries: int | None
    weakest: int | None
    single_error_bits: int | None
    max_guesses: int | None
    margin: float | None
    pair_passes: int | None
    pivots: int | None
    steps_per_cycle: int | None
    delay_lines: Literal["ram", "registers"] | None
    soft_output: bool
    order: int | None
    groups: int | None
    overlap: Literal["on", "off"] | None
    fifo: int | None
    rob: int | None
    decoders: int | None
    parallelism: int | None
    interval: int | None
    level_bits: int | None
    llr_bits: int | None
    llr_amplitude: float | None
    single_errors: Literal["on", "off"] | None
    llrs_per_beat: int | None
    free_running: bool
    evidence: bool
    min_evidence: float | Literal["crc", "off"] | None
    llr_step: float | None
    max_flips: int | None
    count_flips: bool
    data_bits: int | None
    result_bits: int | None
    message_only: bool
    output_bits: int | None
    msb_first: bool
    tag_bits: int | None
    sink_never_stalls: bool
    programmable: bool
    encoder_input_bits: int | None
    encoder_output_bits: int | None
    threads: int | None
    seed: int | None


class SizeOptions(CodeOptions, total=False):
    throughput_mbps: float | None
    clock_mhz: float | None
    device: str | None
    luts: int | None
    latency_us: float | None
    loss_db: float | None
    at_bler: float | None
    channel: Literal["awgn", "rayleigh", "hard", "qam16", "qam64"] | None
    termination_rate: float | None
    ebn0: float | None
    plot: FileName | None
    max_decoders: int | None
    frames: float | None
    preset: Literal["paper", "fast", "line", "near-ml", "small"] | None
    core: Literal["orbgrand", "gcd", "osd", "unrolled", "folded", "serial", "sgrand", "external"] | None
    lanes: int | None
    intercept: int | None
    max_weight: int | None
    max_queries: int | None
    weakest: int | None
    single_error_bits: int | None
    max_guesses: int | None
    margin: float | None
    pair_passes: int | None
    pivots: int | None
    steps_per_cycle: int | None
    delay_lines: Literal["ram", "registers"] | None
    soft_output: bool
    order: int | None
    groups: int | None
    overlap: Literal["on", "off"] | None
    fifo: int | None
    rob: int | None
    decoders: int | None
    parallelism: int | None
    interval: int | None
    level_bits: int | None
    llr_bits: int | None
    llr_amplitude: float | None
    single_errors: Literal["on", "off"] | None
    llrs_per_beat: int | None
    free_running: bool
    evidence: bool
    min_evidence: float | Literal["crc", "off"] | None
    llr_step: float | None
    max_flips: int | None
    count_flips: bool
    message_only: bool
    output_bits: int | None
    msb_first: bool
    tag_bits: int | None
    sink_never_stalls: bool
    programmable: bool
    runtimes: FileName | None
    data_bits: int | None
    result_bits: int | None
    core_area: float | None
    threads: int | None
    seed: int | None
