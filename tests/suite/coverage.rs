//! Random sweeps that go on until they have met every kind of event.

use fifogrand::Report;
use std::collections::BTreeSet;

pub type Events = Vec<(&'static str, bool)>;

/// What happened in a run, among the things that can happen with any core.
pub fn events(report: &Report, long_search: u64) -> Events {
    vec![
        ("due", report.terminated_due > 0),
        ("overflow", report.terminated_overflow > 0),
        ("framing error", report.framing_errors > 0),
        ("rejection", report.rejected > 0),
        ("long search", report.longest_search > long_search),
    ]
}

/// Runs the planned cases, and more while an event is missing: each new option changes what a seed draws.
pub fn cover(planned: usize, mut case: impl FnMut(usize) -> Events) {
    let (mut missing, mut seen) = (BTreeSet::new(), BTreeSet::new());
    for i in 0..8 * planned {
        for (event, happened) in case(i) {
            if happened { &mut seen } else { &mut missing }.insert(event);
        }
        if i + 1 >= planned && missing.is_subset(&seen) {
            return;
        }
    }
    panic!("the sweep never met {:?}", &missing - &seen);
}

#[test]
fn a_sweep_runs_its_plan_and_then_only_until_it_has_met_everything() {
    for (rare, cases) in [(0, 3), (2, 3), (10, 11)] {
        let mut ran = 0;
        cover(3, |i| {
            ran += 1;
            vec![("first", i == 0), ("rare", i == rare)]
        });
        assert_eq!(ran, cases);
    }
}

#[test]
#[should_panic(expected = r#"never met {"impossible"}"#)]
fn a_sweep_that_cannot_meet_an_event_fails_and_names_it() {
    cover(3, |i| vec![("first", i == 0), ("impossible", false)]);
}
