//! Reads version 1 of the stored formats, which releases up to 0.3.0 wrote.
//!
//! That version left out an option that had its default. Those defaults are stated here, so today's are free to change.

use super::manifest_reader::{Described, Manifest};
use super::{Hardware, Rules};
use crate::base::arguments::Named;
use crate::base::statistics::Z;
use crate::code::reflected_in;
use crate::cores::unrolled::residues;
use crate::params::{Pipeline, PipelineTiming, Schedule};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// Gives `object` each field of `defaults` that it lacks.
fn fill(object: &mut Value, defaults: Value) {
    if let (Some(object), Value::Object(defaults)) = (object.as_object_mut(), defaults) {
        defaults.into_iter().for_each(|(key, value)| _ = object.entry(key).or_insert(value));
    }
}

/// The bits of a whole result, which went in one beat.
fn result_bits(manifest: &Manifest) -> Result<usize> {
    let bits: u16 = manifest.get(if manifest.0["message_only"] == true { "k" } else { "n" })?;
    let bits = usize::from(bits);
    Ok(if manifest.0["soft_output"] == true { bits.next_multiple_of(8) + 8 * bits } else { bits })
}

/// The unrolled core had idle steps, and only its manifest says how many cycles they took. Gives `hardware` that latency,
/// and `manifest` today's `stages`.
fn add_idle_cycles(hardware: &mut Hardware, manifest: &mut Manifest, stages: Value) -> Result<()> {
    let stored: BTreeMap<String, u16> = manifest.get("stage_cycles")?;
    let stored_latency: u64 = stored.into_values().map(u64::from).sum();
    manifest.0["stage_cycles"] = stages;
    if let Schedule::Pipeline(pipeline) = hardware.schedule() {
        ensure!(stored_latency >= pipeline.timing.latency, "`stage_cycles` is shorter than any release has built it");
        let timing = PipelineTiming { latency: stored_latency, ..pipeline.timing };
        hardware.decoding.schedule = Some(Schedule::Pipeline(Pipeline::new(timing, pipeline.interval())?));
    }
    Ok(())
}

/// Only the recorded command tells which codes are reflected CRCs.
fn add_bit_orders(manifest: &mut Manifest) {
    let reflected = reflected_in(manifest.code_options());
    let mark = |code: &mut Value| {
        if reflected.get(code["index"].as_u64().unwrap_or(0) as usize) == Some(&true) {
            fill(code, json!({"lowest_bit_first": true}));
        }
    };
    match manifest.0.get_mut("codes").and_then(Value::as_array_mut) {
        Some(codes) => codes.iter_mut().for_each(mark),
        None => mark(&mut manifest.0),
    }
}

/// The design of a manifest, and any warning about it.
pub fn design(mut manifest: Manifest) -> Result<(Described, Option<String>)> {
    let output_bits = if manifest.0["core"] == "external" { None } else { Some(result_bits(&manifest)?) };
    add_bit_orders(&mut manifest);
    let fields = &mut manifest.0;
    fill(fields, json!({"output_bits": output_bits, "output_beats": 1, "tag_bits": null, "message_only": false}));
    fill(fields, json!({"llr_amplitude": 1.0, "evidence": false, "min_evidence": null, "llr_step": null}));
    fill(fields, json!({"level_bits": null, "single_errors": "off", "msb_first": false}));
    fill(fields, json!({"max_flips": null, "count_flips": false, "free_running": false, "sink_never_stalls": false}));

    // The first release did not store the generator.
    let lacks_generator = fields["systematic"] == false && fields["generator"].is_null();
    if lacks_generator {
        let gives_messages = fields["core"] == "encoder" || fields["message_only"] == true;
        ensure!(!gives_messages, "`generator` is missing, and the messages depend on it");
        fields["systematic"] = json!(true);
    }
    if fields["core"] == "unrolled" {
        fill(fields, json!({"soft_output": false, "selection": "residues"}));
        // A pipeline had the sizes of a scheduler, which it has never used.
        fields["words_in_flight"] = fields["parallelism"].clone();
        ["fifo", "rob", "decoders", "parallelism"].into_iter().for_each(|key| fields[key] = Value::Null);
    }
    let mut design = manifest.build()?;
    let stages = design.fields().remove("stage_cycles");
    if let (Described::Decoder(hardware), Some(stages)) = (&mut design, stages) {
        add_idle_cycles(hardware, &mut manifest, stages)?;
    }
    manifest.check(&design)?;
    if let Described::Decoder(hardware) = &mut design {
        hardware.decoding.rules = Rules::Unscreened;
        if manifest.0["selection"] == "residues" {
            hardware.decoding.core = residues::core(&hardware.options().core, hardware.code())?;
        }
    }
    let warning = "the manifest has no generator matrix, and the code is not systematic: the words are exact, but a \
                   message here is the bits at the message positions; generate the bundle again for the true ones";
    Ok((design, lacks_generator.then(|| warning.into())))
}

/// The options in a text such as `--core gcd --lanes 8`, by name.
fn options_in(text: &str) -> Named {
    let option = |text: &str| {
        let (name, value) = text.trim().split_once(' ').unwrap_or((text.trim(), "true"));
        (name.replace('-', "_"), serde_json::from_str(value).unwrap_or_else(|_| json!(value)))
    };
    text.split("--").skip(1).map(option).collect()
}

/// Brings the `settings` of the results of `bler` or `product` to today's form.
pub fn upgrade_results(settings: &mut Value) -> Result<()> {
    let text = settings["core"].as_str().context("the file is damaged")?;
    let mut core = Value::from(options_in(&text.replace(" --selection spread", "")));
    if core["core"] == "unrolled" && !text.contains("--selection spread") {
        // Today's core has no such option, so these results merge only with their own kind.
        core["selection"] = json!("residues");
    }
    if core["core"] == "unrolled" {
        fill(&mut core, json!({"soft_output": settings.get("product").is_some()}));
    }
    settings["core"] = core;
    fill(settings, settings["technology"].clone());
    fill(settings, json!({"llr_amplitude": 1.0, "channel": "awgn", "pure_noise": false, "ml_bound": false}));
    fill(settings, json!({"rules": Rules::Unscreened, "gain": 1.0, "single_errors": false}));
    fill(settings, json!({"evidence": {"evidence": false, "min_evidence": null, "llr_step": null}}));
    // A threshold alone was enough to have the evidence counted.
    if !settings["evidence"]["min_evidence"].is_null() {
        settings["evidence"]["evidence"] = json!(true);
    }
    Ok(())
}

/// The 97.5% point of Student's t as the intervals of those results had it, by the Cornish-Fisher expansion.
pub fn student(freedom: f64) -> f64 {
    let z2 = Z * Z;
    let terms = [
        (z2 + 1.0) / 4.0,
        ((5.0 * z2 + 16.0) * z2 + 3.0) / 96.0,
        (((3.0 * z2 + 19.0) * z2 + 17.0) * z2 - 15.0) / 384.0,
    ];
    Z * (1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) / freedom))
}
