//! Naming a core or a preset.

use fifogrand::{Code, CoreName, CoreOptions, Options, PresetName};

fn code() -> Code {
    Code::from_spec("bch:31,16").unwrap()
}

#[test]
fn every_core_and_preset_can_be_named() {
    for &name in CoreName::ALL {
        assert_eq!(name.to_string().parse::<CoreName>().unwrap(), name);
        let resolved = CoreOptions::from(name).resolve(&code()).ok().map(|core| core.core_name());
        assert_eq!(resolved, (name != CoreName::External).then_some(name));
    }
    for &name in PresetName::ALL {
        assert_eq!(name.to_string().parse::<PresetName>().unwrap(), name);
        Options::from(name).hardware(code()).unwrap();
    }
    assert!("turbo".parse::<CoreName>().is_err() && "quick".parse::<PresetName>().is_err());
}
