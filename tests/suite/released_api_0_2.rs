//! The Rust examples that release 8894e65 added, and the ways in which it named a core or a preset. They must not be edited.

#[test]
fn weighs_evidence() -> anyhow::Result<()> {
    use fifogrand::{Code, CoreOptions, Decoder, EvidenceOptions};

    let code = Code::from_spec("crc:40,CRC-16/IBM-3740")?;
    let mut options = EvidenceOptions::default();
    options.min_evidence = Some(8.0);
    let mut decoder = Decoder::new(&code, CoreOptions::default().resolve(&code)?).with_evidence(options.resolve(None)?);

    let sent = code.encode(&"110010100111000011011101".parse()?);
    let strong: Vec<f32> = sent.iter().map(|bit| if bit { -6.0 } else { 6.0 }).collect();
    assert!(decoder.decode(&strong)?.status.is_accepted());

    // The same signs, but so faint that chance explains them.
    let faint = decoder.decode(&strong.iter().map(|llr| llr / 10.0).collect::<Vec<_>>())?;
    assert!(faint.status.rejected && faint.evidence < Some(0.0));
    anyhow::Ok(())
}

#[test]
fn gives_soft_output() -> anyhow::Result<()> {
    use fifogrand::{Code, CoreOptions, Decoder};

    let code = Code::from_spec("crc:4,0x3")?;
    let mut options = CoreOptions::default();
    (options.unrolled, options.soft_output) = (true, true);

    let llrs = [1.0, 2.0, -4.0, 8.0];
    let decoded = Decoder::new(&code, options.resolve(&code)?).decode(&llrs)?;
    assert_eq!(decoded.soft, Some(vec![-1.0, 1.0, -3.0, 7.0]));
    assert_eq!(decoded.extrinsic(&llrs), Some(vec![-2.0, -1.0, 1.0, -1.0]));
    anyhow::Ok(())
}

#[test]
fn names_the_unrolled_core_and_its_preset() -> anyhow::Result<()> {
    use fifogrand::{Bundle, Code, CoreKind, Cosim, Options, Preset, Schedule, Timing};

    let code = Code::from_spec("bch:31,21")?;
    let mut options = Options::line();
    assert!(options.line && options.preset.is_none());
    let hardware = options.hardware(code.clone())?;
    let schedule = hardware.schedule();
    assert_eq!((schedule.fifo(), schedule.decoders(), schedule.interval()), (1, 1, 1));
    assert_eq!([schedule.rob(), schedule.parallelism()], [hardware.latency_cycles() as usize + 1; 2]);
    assert_eq!(schedule.deadline(Timing::Ideal), hardware.latency_cycles() - 4);
    assert_eq!((schedule.to_string(), schedule.options()), ("I=1".into(), "--interval 1".into()));
    assert_eq!(serde_json::from_str::<Schedule>(&serde_json::to_string(&schedule)?)?, schedule);

    // Making it programmable succeeds, and building it then fails.
    let impossible = hardware.programmable();
    assert!(impossible.options().ends_with(" --programmable"));
    assert!(Bundle::decoder(&impossible, "ip", 100.0).is_err() && Cosim::new(&impossible).run([]).is_err());

    options.preset = Some(Preset::Paper);
    assert!(options.hardware(code.clone())?.options().contains("--core unrolled"));
    options.core.core = Some(CoreKind::Gcd);
    assert!(options.hardware(code.clone())?.options().contains("--core gcd"));
    options.core.unrolled = true;
    let core = options.core.resolve(&code)?;
    assert_eq!((core.name(), core.kind()), ("unrolled", CoreKind::Gcd));
    options.core.core = Some(CoreKind::Orbgrand);
    assert!(options.core.resolve(&code).is_err());
    Ok(())
}

#[test]
fn flattens_the_options_into_its_own_command_line() {
    use clap::Parser;
    use fifogrand::{CoreKind, Options, Preset};

    #[derive(Parser)]
    struct Mine {
        #[command(flatten)]
        options: Options,
    }

    let parse = |line: &str| Mine::parse_from(line.split(' ')).options;
    let options = parse("mine --preset fast --core gcd --lanes 4 --evidence");
    assert_eq!((options.preset, options.core.core), (Some(Preset::Fast), Some(CoreKind::Gcd)));
    assert!(options.core.lanes == Some(4) && options.evidence.evidence && !options.line && !options.core.unrolled);
    let options = parse("mine --preset line --core unrolled");
    assert_eq!((options.preset, options.core.core), (Some(Preset::Fast), Some(CoreKind::Gcd)));
    assert!(options.line && options.core.unrolled);

    let mut mine = Mine::parse_from(["mine", "--core", "gcd", "--fifo", "3"]);
    mine.update_from(["mine", "--lanes", "2"]);
    let Options { core, fifo, .. } = mine.options;
    assert_eq!((core.core, core.lanes, fifo), (Some(CoreKind::Gcd), Some(2), Some(3)));
}
