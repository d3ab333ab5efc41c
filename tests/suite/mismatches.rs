//! A core, a schedule and a timing that do not belong together.

use fifogrand::{Code, CoreName, CoreOptions, Experiment, External, Options, PresetName, Schedule, Timing};

#[test]
fn an_experiment_refuses_a_core_a_schedule_and_a_timing_that_do_not_belong_together() {
    let code = Code::from_spec("bch:31,16").unwrap();
    let [unrolled, gcd] = [CoreName::Unrolled, CoreName::Gcd].map(CoreOptions::from);
    let (mut other_pipeline, mut unlimited) = (unrolled.clone(), gcd.clone());
    (other_pipeline.pair_passes, unlimited.max_guesses) = (Some(1), Some(0));
    let pipeline = Options::from(PresetName::Line).hardware(code.clone()).unwrap().schedule();
    let scheduler = Schedule::new(4, 4, 1, 4, 9).unwrap();

    for (core, schedule, timing, complaint) in [
        (&unrolled, Some(pipeline), Timing::Ideal, Some("--timing ideal does not apply to --core unrolled")),
        (&unrolled, Some(scheduler), Timing::Ideal, Some("no scheduler")),
        (&unrolled, Some(scheduler), Timing::Rtl, Some("no scheduler")),
        (&other_pipeline, Some(pipeline), Timing::Rtl, Some("another unrolled core")),
        (&gcd, Some(pipeline), Timing::Rtl, Some("--core gcd needs a scheduler")),
        (&gcd, Some(pipeline), Timing::Ideal, Some("--core gcd needs a scheduler")),
        (&unlimited, Some(scheduler), Timing::Rtl, Some("software only")),
        (&unrolled, Some(pipeline), Timing::Rtl, None),
        (&unrolled, None, Timing::Ideal, None),
        (&gcd, Some(scheduler), Timing::Rtl, None),
        (&unlimited, Some(scheduler), Timing::Ideal, None),
    ] {
        // A preset brings the hardware's timing.
        let mut options = if timing == Timing::Rtl { Options::from(PresetName::Line) } else { Options::default() };
        options.core = core.clone();
        let outcome = options.decoding(&code).and_then(|decoding| {
            let ideal = decoding.clone().with_ideal_timing(std::num::NonZeroU64::MIN);
            let mut experiment = Experiment::new(if timing == Timing::Ideal { ideal } else { decoding });
            experiment.schedules = vec![None, schedule];
            experiment.run(4.0, 100)
        });
        match (outcome, complaint) {
            (Ok(tallies), None) => assert_eq!(tallies[1].frames, 100),
            (Err(error), Some(complaint)) => assert!(error.to_string().contains(complaint), "{error}"),
            (outcome, _) => panic!("{core:?}, {schedule:?}, {timing}: {outcome:?}"),
        }
    }
}

#[test]
fn external_cores_refuse_the_schedule_of_a_pipeline() {
    let pipeline = Options::from(PresetName::Line).hardware(Code::from_spec("bch:31,16").unwrap()).unwrap().schedule();
    assert!(External::new(pipeline, 8, 8).unwrap_err().to_string().contains("needs a scheduler"));
}
