//! Naming a core or a preset.

use fifogrand::{Code, CoreKind, CoreName, CoreOptions, Options, Preset, PresetName};

fn code() -> Code {
    Code::from_spec("bch:31,16").unwrap()
}

#[test]
fn every_core_and_preset_can_be_named_and_selected() {
    for &name in CoreName::ALL {
        assert_eq!(name.to_string().parse::<CoreName>().unwrap(), name);
        for &earlier in CoreName::ALL {
            let mut options = CoreOptions::from(earlier);
            options.select(name);
            assert_eq!(options.selected(), Some(name));
        }
        let resolved = CoreOptions::from(name).resolve(&code()).ok().map(|core| (core.core_name(), core.kind()));
        assert_eq!(resolved, (name != CoreName::External).then_some((name, name.kind())));
    }
    for &name in PresetName::ALL {
        assert_eq!(name.to_string().parse::<PresetName>().unwrap(), name);
        for &earlier in PresetName::ALL {
            let mut options = Options::from(earlier);
            options.select(name);
            assert_eq!(options.selected(), Some(name));
        }
        Options::from(name).hardware(code()).unwrap();
    }
    assert!("turbo".parse::<CoreName>().is_err() && "quick".parse::<PresetName>().is_err());
}

#[test]
fn the_released_fields_name_the_same_designs() {
    let command = |options: Options| options.hardware(code()).unwrap().options();
    assert_eq!(command(PresetName::Line.into()), command(Options::line()));
    let mut released = Options::default();
    (released.preset, released.core.core) = (Some(Preset::Fast), Some(CoreKind::Orbgrand));
    let mut named = Options::from(PresetName::Fast);
    named.core.select(CoreName::Orbgrand);
    assert_eq!(command(named), command(released));
}

#[test]
fn the_command_line_has_no_hidden_flags() {
    let command = <Options as clap::Args>::augment_args(clap::Command::new("mine"));
    assert!(command.get_arguments().count() > 20 && command.get_arguments().all(|argument| !argument.is_hide_set()));
}
