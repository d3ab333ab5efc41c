//! Reads version 1 of the stored formats, which releases up to 0.3.0 wrote.
//!
//! That version left out an option that had its default. Those defaults are stated here, so today's are free to change.

use super::manifest_reader::{Described, Manifest};
use crate::base::arguments::Named;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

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

/// The design of a manifest, and any warning about it.
pub fn design(mut manifest: Manifest) -> Result<(Described, Option<String>)> {
    let output_bits = if manifest.0["core"] == "external" { None } else { Some(result_bits(&manifest)?) };
    let fields = &mut manifest.0;
    fill(fields, json!({"output_bits": output_bits, "output_beats": 1, "tag_bits": null, "message_only": false}));
    fill(fields, json!({"llr_amplitude": 1.0, "evidence": false, "min_evidence": null, "llr_step": null}));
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
    let design = manifest.build()?;
    manifest.check(&design)?;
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
    let mut core = Value::from(options_in(settings["core"].as_str().context("the file is damaged")?));
    if core["core"] == "unrolled" {
        fill(&mut core, json!({"soft_output": settings.get("product").is_some(), "selection": "residues"}));
    }
    settings["core"] = core;
    fill(settings, settings["technology"].clone());
    fill(settings, json!({"llr_amplitude": 1.0, "channel": "awgn", "pure_noise": false, "ml_bound": false}));
    fill(settings, json!({"evidence": {"evidence": false, "min_evidence": null, "llr_step": null}}));
    Ok(())
}
