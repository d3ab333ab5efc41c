//! The FPGAs that a design can be chosen for. The sizes are from the family data sheets of Lattice and AMD.

use anyhow::{Context, Result, bail};
use serde::Serialize;
use std::fmt;
use std::str::FromStr;

/// The FPGAs that share a kind of logic cell and of memory. The names are the targets of `make fpga`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Ice40,
    Ecp5,
    Xilinx,
}

/// The name, the look-up tables (LUTs) and the block RAMs. Those have 4 kbit on the iCE40, and otherwise 18.
type Part = (&'static str, usize, usize);

const ICE40: [Part; 8] = [
    ("ice40-lp1k", 1280, 16),
    ("ice40-hx1k", 1280, 16),
    ("ice40-up3k", 2800, 20),
    ("ice40-lp4k", 3520, 20),
    ("ice40-hx4k", 3520, 20),
    ("ice40-up5k", 5280, 30),
    ("ice40-lp8k", 7680, 32),
    ("ice40-hx8k", 7680, 32),
];
const ECP5: [Part; 4] =
    [("ecp5-12f", 12_096, 32), ("ecp5-25f", 24_288, 56), ("ecp5-45f", 43_848, 108), ("ecp5-85f", 83_640, 208)];
const XILINX: [Part; 22] = [
    ("xc7s6", 3750, 10),
    ("xc7s15", 8000, 20),
    ("xc7s25", 14_600, 90),
    ("xc7s50", 32_600, 150),
    ("xc7s75", 48_000, 180),
    ("xc7s100", 64_000, 240),
    ("xc7a12t", 8000, 40),
    ("xc7a15t", 10_400, 50),
    ("xc7a25t", 14_600, 90),
    ("xc7a35t", 20_800, 100),
    ("xc7a50t", 32_600, 150),
    ("xc7a75t", 47_200, 210),
    ("xc7a100t", 63_400, 270),
    ("xc7a200t", 134_600, 730),
    ("xc7k70t", 41_000, 270),
    ("xc7k160t", 101_400, 650),
    ("xc7k325t", 203_800, 890),
    ("xc7k410t", 254_200, 1590),
    ("xc7z010", 17_600, 120),
    ("xc7z020", 53_200, 280),
    ("xc7z030", 78_600, 530),
    ("xc7z045", 218_600, 1090),
];

/// How vendors and boards begin a name, and how ours does. The longer ones come first.
const SPELLINGS: [(&str, &str); 6] = [
    ("lfe5um5g", "ecp5"),
    ("lfe5um", "ecp5"),
    ("lfe5u", "ecp5"),
    ("artix7", "xc7a"),
    ("spartan7", "xc7s"),
    ("kintex7", "xc7k"),
];

impl Family {
    fn parts(self) -> &'static [Part] {
        match self {
            Self::Ice40 => &ICE40,
            Self::Ecp5 => &ECP5,
            Self::Xilinx => &XILINX,
        }
    }

    /// Each speed grade from the slowest up, and its delays as a multiple of the fastest one's.
    fn grades(self) -> &'static [(u8, f64)] {
        match self {
            Self::Ice40 => &[],
            Self::Ecp5 => &[(6, 1.27), (7, 1.13), (8, 1.0)],
            Self::Xilinx => &[(1, 1.35), (2, 1.13), (3, 1.0)],
        }
    }
}

/// A value of `--device`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Device {
    pub family: Family,
    part: Part,
    /// Where the name has one.
    grade: Option<u8>,
}

impl Device {
    /// What an estimate is for if no device is named. `make fpga` routes on it by default.
    pub const DEFAULT: Self = Self { family: Family::Ecp5, part: ECP5[3], grade: Some(8) };

    pub fn luts(self) -> usize {
        self.part.1
    }

    pub fn flip_flops(self) -> usize {
        self.luts() * if self.family == Family::Xilinx { 2 } else { 1 }
    }

    pub fn block_rams(self) -> usize {
        self.part.2
    }

    /// The chips that it may stand for, the slowest first.
    pub fn each_grade(self) -> Vec<Self> {
        let graded = self.family.grades().iter().map(|&(grade, _)| Self { grade: Some(grade), ..self });
        if self.grade.is_some() || self.family == Family::Ice40 { vec![self] } else { graded.collect() }
    }

    /// Its delays as a multiple of those of the family's fastest chip. With no grade it is the slowest.
    pub fn slowness(self) -> f64 {
        match self.family.grades().iter().find(|&&(grade, _)| self.grade.is_none_or(|own| own == grade)) {
            Some(&(_, slowness)) => slowness,
            None if self.part.0.contains("-up") => 2.9,
            None if self.part.0.contains("-lp") => 1.47,
            None => 1.0,
        }
    }
}

fn letters_and_digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
}

impl FromStr for Device {
    type Err = anyhow::Error;

    /// Takes our name or the vendor's ordering code, in any case, whose package does not matter.
    fn from_str(text: &str) -> Result<Self> {
        let typed = letters_and_digits(text);
        let respelt = |&(theirs, ours): &(&str, &str)| typed.strip_prefix(theirs).map(|rest| format!("{ours}{rest}"));
        let name = SPELLINGS.iter().find_map(respelt).unwrap_or_else(|| typed.clone());
        let all = [Family::Ice40, Family::Ecp5, Family::Xilinx]
            .into_iter()
            .flat_map(|family| family.parts().iter().map(move |&part| (family, part)));
        let (family, part, rest) = (all.clone())
            .find_map(|(family, part)| Some((family, part, name.strip_prefix(&letters_and_digits(part.0))?)))
            .with_context(|| {
                let known = Vec::from_iter(all.map(|(_, part)| part.0)).join(", ");
                format!("the known devices are {known}; for another, give --luts")
            })?;
        // Lattice puts the grade straight after the size. AMD puts it after a hyphen, before or after the package.
        let digit = match family {
            Family::Ice40 => None,
            Family::Ecp5 => rest.chars().next(),
            Family::Xilinx => {
                let after_name = text.rsplit('-').next().filter(|_| !rest.is_empty());
                rest.chars().next().filter(char::is_ascii_digit).or(after_name.and_then(|last| last.chars().next()))
            }
        };
        let grade = digit.and_then(|digit| digit.to_digit(10)).map(|grade| grade as u8);
        if let Some(grade) = grade.filter(|&grade| family.grades().iter().all(|&(known, _)| known != grade)) {
            bail!("{} has no speed grade {grade}", part.0);
        }
        Ok(Self { family, part, grade })
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.part.0)?;
        self.grade.map_or(Ok(()), |grade| write!(f, "-{grade}"))
    }
}

impl Serialize for Device {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_is_known_by_our_name_and_by_its_ordering_code() {
        for (typed, ours) in [
            ("ECP5-25F", "ecp5-25f"),
            ("LFE5U-25F-6BG381C", "ecp5-25f-6"),
            ("LFE5UM5G-85F-8BG381I", "ecp5-85f-8"),
            ("iCE40UP5K-SG48", "ice40-up5k"),
            ("ice40_hx8k", "ice40-hx8k"),
            ("XC7A35T-1CPG236C", "xc7a35t-1"),
            ("xc7a35ticsg324-1L", "xc7a35t-1"),
            ("artix7-100t", "xc7a100t"),
            ("xc7z020clg400-2", "xc7z020-2"),
        ] {
            assert_eq!(typed.parse::<Device>().unwrap().to_string(), ours, "{typed}");
        }
        for (name, ..) in [&ICE40[..], &ECP5, &XILINX].concat() {
            for device in name.parse::<Device>().unwrap().each_grade() {
                assert_eq!(device.to_string().parse::<Device>().unwrap(), device);
                assert!(device.to_string().starts_with(name));
            }
        }
        for unknown in ["", "ecp5", "ecp5-35f", "ecp5-25f-9", "ice40", "xc7s60", "cyclone-v"] {
            assert!(unknown.parse::<Device>().is_err(), "{unknown}");
        }
    }
}
