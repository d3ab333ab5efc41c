//! The CRCs of Greg Cook's catalogue, as they are sent. The parameters come from the `crc-catalog` crate.

use super::{Crc, NARROW_CHECKS};
use anyhow::{Result, bail, ensure};

struct Entry {
    /// The crate's name for it, such as `CRC_16_IBM_3740`.
    constant: &'static str,
    width: usize,
    /// Without its top term.
    polynomial: u128,
    initial: u128,
    reflects_input: bool,
    reflects_output: bool,
    final_xor: u128,
}

/// The crate has a constant for each CRC, and no list of them.
macro_rules! every_crc {
    ($macro:ident) => {
        $macro! {
            CRC_3_GSM CRC_3_ROHC CRC_4_G_704 CRC_4_INTERLAKEN CRC_5_EPC_C1G2 CRC_5_G_704 CRC_5_USB CRC_6_CDMA2000_A
            CRC_6_CDMA2000_B CRC_6_DARC CRC_6_G_704 CRC_6_GSM CRC_7_MMC CRC_7_ROHC CRC_7_UMTS CRC_8_AUTOSAR
            CRC_8_BLUETOOTH CRC_8_CDMA2000 CRC_8_DARC CRC_8_DVB_S2 CRC_8_GSM_A CRC_8_GSM_B CRC_8_HITAG CRC_8_I_432_1
            CRC_8_I_CODE CRC_8_LTE CRC_8_MAXIM_DOW CRC_8_MIFARE_MAD CRC_8_NRSC_5 CRC_8_OPENSAFETY CRC_8_ROHC
            CRC_8_SAE_J1850 CRC_8_SMBUS CRC_8_TECH_3250 CRC_8_WCDMA CRC_10_ATM CRC_10_CDMA2000 CRC_10_GSM
            CRC_11_FLEXRAY CRC_11_UMTS CRC_12_CDMA2000 CRC_12_DECT CRC_12_GSM CRC_12_UMTS CRC_13_BBC CRC_14_DARC
            CRC_14_GSM CRC_15_CAN CRC_15_MPT1327 CRC_16_ARC CRC_16_CDMA2000 CRC_16_CMS CRC_16_DDS_110 CRC_16_DECT_R
            CRC_16_DECT_X CRC_16_DNP CRC_16_EN_13757 CRC_16_GENIBUS CRC_16_GSM CRC_16_IBM_3740 CRC_16_IBM_SDLC
            CRC_16_ISO_IEC_14443_3_A CRC_16_KERMIT CRC_16_LJ1200 CRC_16_M17 CRC_16_MAXIM_DOW CRC_16_MCRF4XX
            CRC_16_MODBUS CRC_16_NRSC_5 CRC_16_OPENSAFETY_A CRC_16_OPENSAFETY_B CRC_16_PROFIBUS CRC_16_RIELLO
            CRC_16_SPI_FUJITSU CRC_16_T10_DIF CRC_16_TELEDISK CRC_16_TMS37157 CRC_16_UMTS CRC_16_USB CRC_16_XMODEM
            CRC_17_CAN_FD CRC_21_CAN_FD CRC_24_BLE CRC_24_FLEXRAY_A CRC_24_FLEXRAY_B CRC_24_INTERLAKEN CRC_24_LTE_A
            CRC_24_LTE_B CRC_24_OPENPGP CRC_24_OS_9 CRC_30_CDMA CRC_31_PHILIPS CRC_32_AIXM CRC_32_AUTOSAR
            CRC_32_BASE91_D CRC_32_BZIP2 CRC_32_CD_ROM_EDC CRC_32_CKSUM CRC_32_ISCSI CRC_32_ISO_HDLC CRC_32_JAMCRC
            CRC_32_MEF CRC_32_MPEG_2 CRC_32_XFER CRC_40_GSM CRC_64_ECMA_182 CRC_64_GO_ISO CRC_64_MS CRC_64_NVME
            CRC_64_REDIS CRC_64_WE CRC_64_XZ CRC_82_DARC
        }
    };
}

macro_rules! parameters {
    ($($name:ident)*) => {
        [$(Entry {
            constant: stringify!($name),
            width: crc_catalog::$name.width as usize,
            polynomial: crc_catalog::$name.poly as u128,
            initial: crc_catalog::$name.init as u128,
            reflects_input: crc_catalog::$name.refin,
            reflects_output: crc_catalog::$name.refout,
            final_xor: crc_catalog::$name.xorout as u128,
        }),*]
    };
}

#[allow(clippy::unnecessary_cast, reason = "the constants differ in type")]
const CATALOGUE: &[Entry] = &every_crc!(parameters);

impl Entry {
    /// The catalogue's name for it, such as `CRC-16/IBM-3740`.
    fn name(&self) -> String {
        self.constant.replacen('_', "-", 1).replacen('_', "/", 1).replace('_', "-")
    }

    fn crc(&self) -> Result<Crc> {
        let &Self { width, reflects_input, reflects_output, .. } = self;
        ensure!(
            width <= NARROW_CHECKS,
            "{} has {width} checks, which is past the limit of {NARROW_CHECKS} for a CRC",
            self.name()
        );
        let [polynomial, initial, final_xor] = [self.polynomial, self.initial, self.final_xor].map(|bits| bits as u64);
        Ok(Crc { width, polynomial, initial, reflects_input, reflects_output, final_xor, swaps_bytes: false })
    }
}

/// The whole polynomials within the limit.
pub fn polynomials() -> impl Iterator<Item = u128> {
    CATALOGUE.iter().filter(|crc| crc.width <= NARROW_CHECKS).map(|crc| 1 << crc.width | crc.polynomial)
}

/// Whether `text` is meant as a name from the catalogue, whether or not there is one.
pub fn is_name(text: &str) -> bool {
    text.starts_with("crc-") || text.starts_with("crc_") || text.starts_with("crc") && text.contains('/')
}

/// For each `--code` among recorded `options`: whether it names a reflected CRC.
pub fn reflected_in(options: &str) -> Vec<bool> {
    let name = |rest: &str| Some(rest.split(" --").next()?.split_once(',')?.1.to_owned());
    options
        .split("--code ")
        .skip(1)
        .map(|rest| name(rest).is_some_and(|name| crc(&name).is_ok_and(|crc| crc.reflects_input)))
        .collect()
}

/// The CRC called `name`. Case and punctuation do not matter.
pub fn crc(name: &str) -> Result<Crc> {
    let letters = |text: &str| text.to_uppercase().replace(|c: char| !c.is_alphanumeric(), "");
    if let Some(crc) = CATALOGUE.iter().find(|crc| letters(crc.constant) == letters(name)) {
        return crc.crc();
    }
    let width = name.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse::<usize>().ok());
    let similar: Vec<String> = CATALOGUE.iter().filter(|crc| Some(crc.width) == width).map(Entry::name).collect();
    let name = name.to_uppercase();
    ensure!(!similar.is_empty(), "{name} is not in the CRC catalogue, whose names are like CRC-16/IBM-3740");
    bail!("{name} is not in the CRC catalogue, or is an alias; those of this width are {}", similar.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::word::Word;
    use crate::code::Code;

    /// Every check value, which the code above never reads.
    macro_rules! check_values {
        ($($name:ident)*) => { [$(crc_catalog::$name.check as u64),*] };
    }

    #[test]
    #[allow(clippy::unnecessary_cast, reason = "the constants differ in type")]
    fn each_crc_gives_its_published_check_value_or_is_refused_by_name() {
        for (crc, published) in CATALOGUE.iter().zip(every_crc!(check_values)) {
            let (name, lowest_first) = (crc.name(), crc.reflects_input);
            let code = match Code::from_spec(&format!("crc:{},{name}", 72 + crc.width)) {
                Ok(code) => code,
                Err(error) => {
                    assert!(crc.width > NARROW_CHECKS && format!("{error:#}").contains(&format!("{name} has")));
                    continue;
                }
            };
            let bit = |i: usize| b"123456789"[i / 8] >> if lowest_first { i % 8 } else { 7 - i % 8 } & 1 == 1;
            let message: Word = (0..72).map(bit).collect();
            let word = code.encode(&message);
            let place = |i: usize| if lowest_first { i } else { crc.width - 1 - i };
            let value: u64 = (0..crc.width).map(|i| u64::from(word.get(72 + i)) << place(i)).sum();
            assert_eq!(
                (value, word.slice(0, 72), code.message(&word)),
                (published, message.clone(), message),
                "{name}"
            );
        }
    }
}
