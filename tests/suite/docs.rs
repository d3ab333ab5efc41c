//! The docs stay true.

use crate::common::*;

fn page(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/docs/{name}.md")).unwrap()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_commands_of_the_tutorial_work() {
    let page = page("tutorial");
    let script: String = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let (out, _) = Sandbox::new().both(&script);
    assert!(out.contains("match") && out.contains("PASS"), "{out}");
}

#[test]
fn the_scales_that_the_tutorial_names_get_the_warnings_that_it_says() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand channel --code bch:63,45 --ebn0 4 --frames 50 --out frames.npy");
    for (scale, is_warned) in [(0.5, true), (1.0, false), (2.0, false)] {
        let decode = format!("fifogrand decode --code bch:63,45 --llr frames.npy --llr-bits 5 --llr-scale {scale}");
        assert_eq!(sandbox.both(&decode).1.contains("--llr-scale"), is_warned, "{scale}");
    }
}

#[test]
fn the_register_table_is_the_generated_one() {
    assert!(
        page("integration").contains(&Sandbox::new().sh("fifogrand code --register-map")),
        "paste in `fifogrand code --register-map`"
    );
}
