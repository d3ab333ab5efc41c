//! A sweep of error rates over Eb/N0, for one core under any number of schedulers.

use super::built::Built;
use super::swept::SweptOptions;
use crate::base::arguments::argument;
use crate::base::cancel;
use crate::channel::{ChannelKind, Reception};
use crate::code::{CodeSet, Member};
use crate::cores::CoreName;
use crate::cores::osd::Overlap;
use crate::design::{Decoding, Method, Options};
use crate::files::{NamedFile, OutputFile, check_apart, check_name};
use crate::llrs::csv_row;
use crate::params::{EvidenceOptions, Levels, Schedule};
use crate::study::chip::Chip;
use crate::study::curve::reference;
use crate::study::report::{Audience, Files};
use crate::study::results::{Measured, Mixture, Settings};
use crate::study::sweep::{self, Sweep};
use crate::study::ties::hard_channel_warning;
use crate::study::trial::Trial;
use crate::study::{Experiment, Tally};
use anyhow::Result;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct BlerOptions {
    #[command(flatten)]
    sweep: Sweep,
    #[command(flatten)]
    reception: Reception,
    /// Send only the noise of each Eb/N0, in which every accepted word is wrong
    #[arg(long)]
    pure_noise: bool,
    /// Add a lower bound on any decoder's BLER: the errors in which the word found is more likely than the word sent
    #[arg(long, conflicts_with = "pure_noise")]
    ml_bound: bool,
    /// Skip the short comparison with the best decoder, which warns of a loss above 1.5 dB
    #[arg(long)]
    no_loss_check: bool,
    /// Save up to 1000 failing frames of each point, for `sim --llr` and `decode`
    #[arg(long, value_name = "FILE")]
    save_failures: Option<PathBuf>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    chip: Chip,
    #[command(flatten, next_help_heading = "Decoder")]
    options: SweptOptions,
}

impl BlerOptions {
    /// The options of the first decoder of the sweep.
    pub fn decoder(&self) -> Options {
        self.options.combinations().map_or_else(|_| self.options.first.clone(), |mut all| all.remove(0))
    }

    /// Fails if an output would replace another, or a file of `codes`.
    pub fn check_outputs(&self, codes: &CodeSet) -> Result<()> {
        check_apart(codes.files(), &self.outputs())
    }

    pub fn outputs(&self) -> Vec<NamedFile> {
        self.files
            .outputs()
            .chain(self.save_failures.iter().map(|path| NamedFile::output("--save-failures", path)))
            .collect()
    }
}

/// The header of a file of failing frames, with the command that replays it.
fn failure_header(options: &Options, codes: &CodeSet, command: &str, file: &str) -> String {
    let hardware =
        options.hardware(codes.clone()).map_or_else(|_| codes.options().into(), |hardware| hardware.arguments());
    let indices = if codes.count() > 1 { format!(" {}", argument("--code-index", file)) } else { String::new() };
    format!(
        "# fifogrand-frames version 1\n# made by: {command}\n# replay: fifogrand sim {hardware} {}{indices}\n",
        argument("--llr", file)
    )
}

fn save_failures(
    file: &mut OutputFile,
    experiment: &Experiment,
    (ebn0_db, numbers): &(f64, Vec<u64>),
    has_indices: bool,
) -> Result<()> {
    let channel = experiment.channel(*ebn0_db)?;
    for &number in numbers {
        let (member, frame) = channel.frame(number, None);
        // Real-valued frames go in on a scale that suits any design.
        let scale =
            if channel.channels()[member].is_quantised() { 1.0 } else { 15.0 / channel.channels()[member].amplitude() };
        let llrs: Vec<f32> = frame.llrs.iter().map(|llr| llr * scale).collect();
        let code = if has_indices { format!(" code {}", frame.code_index) } else { String::new() };
        write!(file, "# ebn0_db {ebn0_db} frame {number} sent {}{code}\n{}", frame.sent, csv_row(&llrs))?;
    }
    Ok(())
}

/// The errors that a point needs for a comparison with the best decoder.
const TELLING_ERRORS: u64 = 20;

/// A sweep may have poor schedulers on purpose, so the best one stands for the decoder.
fn fewest_errors(tallies: &[Tally], schedules: &[Option<Schedule>]) -> (Tally, Option<Schedule>) {
    let pairs = tallies.iter().copied().zip(schedules.iter().copied());
    pairs.min_by(|a, b| a.0.bler().total_cmp(&b.0.bler())).unwrap_or_default()
}

/// A sweep decodes each frame once, so it has one core. If its schedulers would get different ones, they all get that of
/// the shortest interval, and a note says so.
fn share_a_core(combinations: &mut [Options], codes: &CodeSet, method: Method) -> Option<String> {
    let core_of = |options: &Options| options.core_under(codes, method.timing());
    let core = core_of(combinations.iter().min_by_key(|options| (options.interval, options.decoders, options.rob))?);
    let differs = combinations.iter().any(|options| core_of(options) != core);
    combinations.iter_mut().filter(|_| differs).for_each(|options| options.core.core = Some(core));
    differs.then(|| {
        format!("a sweep has one core, so every row is that of --core {core}, which the shortest interval gets")
    })
}

/// In the same way, all or none of them have their set-up overlapped. All do if the shortest interval does, and each has one core.
fn share_an_overlap(combinations: &mut [Options], codes: &CodeSet, method: Method) -> Option<String> {
    let overlaps = |options: &Options| options.overlaps_under(codes, method.timing());
    let shortest = overlaps(combinations.iter().min_by_key(|options| options.interval)?);
    if combinations.iter().all(|options| overlaps(options) == shortest) {
        return None;
    }
    let is_on = shortest && combinations.iter().all(|options| options.decoders.is_none_or(|cores| cores == 1));
    let (choice, name) = if is_on { (Overlap::On, "on") } else { (Overlap::Off, "off") };
    combinations.iter_mut().for_each(|options| options.core.overlap = Some(choice));
    Some(format!("a sweep has one core, so every row is that of --overlap {name}"))
}

/// Runs the sweep, for the design that was `built` if there is one. The results record `command`.
pub fn measure(
    mut args: BlerOptions,
    (codes, built): (&CodeSet, Option<&Built>),
    (command, seed): (String, u64),
    audience: &mut dyn Audience,
) -> Result<()> {
    args.save_failures.iter().try_for_each(|path| check_name(path, "csv", "end the name in .csv"))?;
    args.options.first.evidence.evidence |= args.files.evidence_plot.is_some() || args.pure_noise;
    let mut combinations = args.options.combinations()?;
    let shared_core = share_a_core(&mut combinations, codes, args.method);
    let shared_overlap = share_an_overlap(&mut combinations, codes, args.method);
    let options = built.map_or(&combinations[0], |built| built.hardware.options());
    let decoding = match built {
        Some(built) => built.decoding(args.method, args.options.first.evidence.evidence)?,
        None => options.decoding_by(codes.clone(), args.method)?,
    };
    let (core, timing) = (decoding.core.clone(), decoding.pace.timing);
    let mut experiment = Experiment::new(decoding.clone());
    if built.is_none() {
        let each = combinations.iter().map(|options| options.software_schedule(codes, timing));
        experiment.schedules = each.collect::<Result<_>>()?;
        experiment.schedules.dedup();
    }
    experiment.seed = seed;
    experiment.kept_failures = if args.save_failures.is_some() { 1000 } else { 0 };
    experiment.pure_noise = args.pure_noise;
    experiment.ml_bound = args.ml_bound;
    let Reception { channel, gain } = args.reception;
    (experiment.channel_kind, experiment.gain) = (channel, gain);

    let (stop, shard) = (args.sweep.stop(), args.sweep.shard());
    let matrix = codes.as_code().filter(|code| !code.is_long());
    let settings = Settings {
        n: codes.most(Member::length),
        k: codes.most(Member::message_bits),
        code_fingerprint: codes.fingerprint(),
        parity_check: matrix.iter().flat_map(|code| code.parity_check()).map(|row| row.to_string()).collect(),
        mixture: Mixture::of(codes),
        core: core.options().own(),
        reference_decoder: decoding.quantiser.is_none()
            && !decoding.finds_single_errors
            && core.name() == CoreName::Orbgrand
            && core == reference(codes)?.core,
        llr_bits: decoding.llr_bits(),
        llr_amplitude: decoding.llr_amplitude,
        level_bits: decoding.levels.map(Levels::bits),
        // A threshold gives the same counts with the flag as without, so shards may differ in it.
        evidence: EvidenceOptions { evidence: decoding.evidence.is_some(), ..EvidenceOptions::of(decoding.evidence) },
        rules: decoding.rules,
        max_flips: decoding.max_flips,
        single_errors: decoding.finds_single_errors,
        timing,
        alpha: decoding.pace.alpha,
        schedules: experiment.schedules.clone(),
        channel,
        gain,
        pure_noise: args.pure_noise,
        ml_bound: args.ml_bound,
        ebn0_db: args.sweep.points()?,
        stop,
        seed,
        chip: args.chip.check()?,
        product: None,
    };
    let results = args.sweep.begin(command, settings, &args.files)?;
    let mut failures = args.save_failures.as_deref().map(OutputFile::create).transpose()?;
    if let Some((file, path)) = failures.as_mut().zip(args.save_failures) {
        file.write_all(failure_header(options, codes, &results.command, &path.to_string_lossy()).as_bytes())?;
    }
    let of_ties = hard_channel_warning(&decoding).filter(|_| channel == ChannelKind::Hard);
    core.warnings(codes).iter().filter(|_| built.is_none()).chain(&of_ties).for_each(|warning| audience.warn(warning));
    options.note(codes).iter().chain(&shared_core).chain(&shared_overlap).for_each(|text| audience.note(text));

    let (mut failing, mut telling) = (vec![], None::<(f64, Tally, Option<Schedule>)>);
    let outcome = sweep::run(results, (audience, args.files), |ebn0_db| {
        let Some(point) = experiment.run_point(ebn0_db, stop, shard)? else { return Ok(None) };
        let (tally, schedule) = fewest_errors(&point.tallies, &experiment.schedules);
        if tally.frame_errors >= TELLING_ERRORS && telling.is_none_or(|(highest, ..)| ebn0_db > highest) {
            telling = Some((ebn0_db, tally, schedule));
        }
        failing.push((ebn0_db, point.failures));
        let batches = point.batches.into_iter().map(|batches| batches.map(|[errors, _]| errors)).collect();
        Ok(Some(Measured { ebn0_db, seconds: 0.0, tallies: point.tallies, spectra: point.spectra, batches }))
    });
    // Written after the sweep, whose clock must time the decoding alone.
    if let Some(file) = failures.as_mut().filter(|_| !failing.is_empty()) {
        failing.iter().try_for_each(|point| save_failures(file, &experiment, point, codes.count() > 1))?;
        file.keep()?;
    }
    outcome?;
    // One shard speaks for them all. The loss of a gain that is wrong on purpose says nothing of the decoder.
    let is_checked =
        !args.no_loss_check && !args.pure_noise && gain == 1.0 && shard.index == 0 && !cancel::is_requested();
    if let Some((ebn0_db, tally, schedule)) = telling.filter(|_| is_checked) {
        // The errors of the core for packets are the packets that it loses.
        let counts_lost = core.name().is_for_packets() && codes.most(|member| member.code.crc_bits()) > 0;
        let trial = Trial { codes, channel, seed, counts_lost };
        trial
            .warning_at(&Decoding { schedule, ..decoding }, ebn0_db, &tally)?
            .inspect(|warning| audience.warn(warning));
    }
    Ok(())
}
