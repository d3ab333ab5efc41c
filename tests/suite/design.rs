//! What holds for every row of the table of cores, and for every preset.

use clap::ValueEnum;
use fifogrand::{Bundle, CodeSet, CoreName, Options, PresetName};

/// Each core that has hardware by itself, and each preset, also with every option of the ports that it allows.
fn every_design() -> Vec<Options> {
    let cores =
        CoreName::value_variants().iter().filter(|&&name| ![CoreName::External, CoreName::Sgrand].contains(&name));
    let with_core = |&name: &CoreName| {
        let mut options = Options::default();
        options.core.core = Some(name);
        options
    };
    let with_extras = |mut options: Options| {
        options.evidence.min_evidence = Some((-2.0).into());
        options.flips.max_flips = Some(3);
        options.link.message_only = true;
        options.link.tag_bits = Some(2);
        options.link.output_bits = Some(5);
        options
    };
    let plain = cores.map(with_core).chain(PresetName::value_variants().iter().map(|&name| name.into()));
    plain.flat_map(|options| [options.clone(), with_extras(options)]).collect()
}

#[test]
fn the_resolved_options_give_the_same_hardware_again() {
    for (spec, options) in ["bch:31,16", "crc:16..32,0x107"]
        .into_iter()
        .flat_map(|spec| every_design().into_iter().map(move |options| (spec, options)))
    {
        let codes = CodeSet::from_spec(spec).unwrap();
        let hardware = match options.hardware(&codes) {
            Err(error) if error.to_string().contains("does not take a range of lengths") => continue,
            outcome => outcome.unwrap(),
        };
        let resolved = hardware.options();
        assert!(resolved.preset.is_none() && resolved.core.core.is_some() && resolved.interval.is_some());
        assert!(
            resolved.core.lanes.is_some() || matches!(resolved.core.core, Some(CoreName::Folded | CoreName::Serial)),
            "{resolved:?}"
        );
        let again = resolved.hardware(&codes).unwrap();
        assert_eq!(again.options(), resolved);
        let [first, second] = [&hardware, &again].map(|design| Bundle::decoder(design, "a", 100.0).unwrap());
        assert!(first.files().eq(second.files()), "{}", hardware.arguments());
    }
}

#[test]
fn every_option_is_a_flag_and_a_stored_field_of_the_same_name() {
    let command = <Options as clap::Args>::augment_args(clap::Command::new("mine"));
    let command = <fifogrand::LinkOptions as clap::Args>::augment_args(command);
    let flags = Vec::from_iter(command.get_arguments().map(|argument| argument.get_long().unwrap().replace('-', "_")));
    let stored = serde_json::to_value(Options::default()).unwrap();
    assert_eq!(flags, Vec::from_iter(stored.as_object().unwrap().keys().cloned()));
}
