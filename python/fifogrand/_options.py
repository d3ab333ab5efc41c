"""The keywords, and how they are handed to the library. `fifogrand COMMAND --help` explains each."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

# Each keyword's value as text, or `None` for a flag.
Keywords = dict[str, str | None]
FileName = str | os.PathLike[str]
Core = Literal["orbgrand", "gcd", "osd", "unrolled"]
ChannelKind = Literal["awgn", "rayleigh", "hard"]
Preset = Literal["paper", "fast", "line", "near-ml"]


class CodeOptions(TypedDict, total=False):
    generator: bool
    parity_part: bool
    offset: FileName | ArrayLike | Sequence[FileName | None] | None
    positions: FileName | ArrayLike | Sequence[FileName | None] | None
    shorten: FileName | ArrayLike | Sequence[FileName | None] | None
    code_variable: str | None
    code_layout: Literal["auto", "rows", "columns"] | None
    code_length: int | None
    code_lifting: int | None


class CoreOptions(CodeOptions, total=False):
    preset: Preset | None
    lanes: int | None
    intercept: int | None
    max_weight: int | None
    max_queries: int | None
    max_guesses: int | None
    margin: float | None
    pair_passes: int | None
    steps_per_cycle: int | None
    delay_lines: Literal["ram", "registers"] | None
    soft_output: bool
    order: int | None
    groups: int | None
    llr_bits: int | None
    llr_amplitude: float | None
    llrs_per_beat: int | None
    min_evidence: float | None
    llr_step: float | None
    max_flips: int | None


class ChannelOptions(CodeOptions, total=False):
    channel: ChannelKind | None
    llr_bits: int | None
    llr_amplitude: float | None


class SchedulerOptions(TypedDict, total=False):
    interval: int | None
    fifo: int | None
    rob: int | None
    decoders: int | None
    parallelism: int | None


class SoftwareOptions(TypedDict, total=False):
    timing: Literal["ideal", "rtl"] | None
    alpha: int | None
    path: Literal["tuned", "portable", "plain"] | None
    threads: int | None


class DecoderOptions(CoreOptions, SchedulerOptions, SoftwareOptions, total=False):
    extrinsic: bool
    count_flips: bool
    free_running: bool
    llr_encoding: (
        Literal["llr", "bits", "probability-of-one", "probability-of-zero", "unsigned", "hex", "complex"] | None
    )
    llr_width: int | None
    llr_sign: Literal["positive-is-zero", "positive-is-one"] | None
    llr_order: Literal["forward", "reversed"] | None
    llr_scale: float | Literal["auto"] | None


class BlerOptions(CoreOptions, SoftwareOptions, total=False):
    core: Core | None
    evidence: bool
    count_flips: bool
    free_running: bool
    frames: float | None
    frame_errors: int | None
    shard: str | None
    seed: int | None
    channel: ChannelKind | None
    pure_noise: bool
    ml_bound: bool
    no_loss_check: bool
    save_failures: FileName | None
    out: FileName | None
    plot: FileName | None
    evidence_plot: FileName | None
    interval: int | Iterable[int] | None
    fifo: int | Iterable[int] | None
    rob: int | Iterable[int] | None
    decoders: int | Iterable[int] | None
    parallelism: int | Iterable[int] | None
    buffers: int | Iterable[int] | None
    clock_mhz: float | None
    core_power_mw: float | None


class GenerateOptions(CoreOptions, SchedulerOptions, total=False):
    core: Core | Literal["external"] | None
    evidence: bool
    name: str | None
    clock_mhz: float | None
    programmable: bool
    no_loss_check: bool
    data_bits: int | None
    result_bits: int | None
    count_flips: bool
    free_running: bool
    message_only: bool
    output_bits: int | None
    tag_bits: int | None
    sink_never_stalls: bool
    encoder: bool
    encoder_input_bits: int | None
    encoder_output_bits: int | None


def text(value: Any) -> str:
    """A value as text, in the form that the library reads and that a recorded command shows."""
    # To iterate over a data frame would give the names of its columns.
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        value = np.asarray(value)[()]
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return ",".join(map(text, value))
    # A computed 19.0 may stand for a whole number.
    return str(value).removesuffix(".0")


def keywords(options: Mapping[str, Any]) -> Keywords:
    """`None` and `False` leave an option out."""
    given: Keywords = {}
    for name, value in options.items():
        if isinstance(value, (bool, np.bool_)):
            given |= {name: None} if value else {}
        elif value is not None:
            given[name] = text(value)
    return given


def option(keyword: str) -> str:
    """The command line's name for a keyword."""
    return "--" + keyword.replace("_", "-")


def arguments(given: Keywords) -> list[str]:
    """The keywords as the arguments of a command, which is how the library reads them."""
    return [option(name) + ("" if value is None else f"={value}") for name, value in given.items()]
