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
fn the_register_table_is_the_generated_one() {
    assert!(
        page("integration").contains(&Sandbox::new().sh("fifogrand code --register-map")),
        "paste in `fifogrand code --register-map`"
    );
}
