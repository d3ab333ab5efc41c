//! The AXI4-Lite protocol. One request is served at a time: it is selected, checked in the next cycle, and answered
//! in the one after.

use crate::base::word::low_mask;
use crate::hdl::{Builder, Ports, Sig, ports};
use crate::params::registers::Register;

const SLVERR: usize = 2;

ports! {
    pub struct Request<'a> {
        /// the byte address of a write
        awaddr: Sig<'a>,
        /// write address valid
        awvalid: Sig<'a>,
        /// the data of a write
        wdata: Sig<'a>,
        /// its bytes; must be all ones
        wstrb: Sig<'a>,
        /// write data valid
        wvalid: Sig<'a>,
        /// write response ready
        bready: Sig<'a>,
        /// the byte address of a read
        araddr: Sig<'a>,
        /// read address valid
        arvalid: Sig<'a>,
        /// read data ready
        rready: Sig<'a>,
    }
}

ports! {
    pub struct Response<'a> {
        /// write address ready
        awready: Sig<'a>,
        /// write data ready
        wready: Sig<'a>,
        /// write response valid
        bvalid: Sig<'a>,
        /// OKAY or SLVERR
        bresp: Sig<'a>,
        /// read address ready
        arready: Sig<'a>,
        /// read data valid
        rvalid: Sig<'a>,
        /// OKAY or SLVERR
        rresp: Sig<'a>,
        /// the value
        rdata: Sig<'a>,
    }
}

/// What the registers say of an [`Access`].
pub struct Answer<'a> {
    pub writable: Sig<'a>,
    pub readable: Sig<'a>,
    /// One cycle later: the value to read.
    pub value: Sig<'a>,
}

/// The request that is being served.
#[derive(Clone, Copy)]
pub struct Access<'a> {
    pub address: Sig<'a>,
    pub data: Sig<'a>,
    /// Set for one cycle if it is a legal write.
    pub write: Sig<'a>,
}

impl<'a> Access<'a> {
    pub fn names(self, register: Register) -> Sig<'a> {
        self.address.is(register.address)
    }

    /// Whether it names one of the `count` elements of an array.
    pub fn names_one_of(self, array: Register, count: usize) -> Sig<'a> {
        let inside = self.address.exceeds(array.address - 1) & !self.address.exceeds(array.at(count - 1));
        inside & !self.address.slice(0, 2).any()
    }

    pub fn writes(self, register: Register) -> Sig<'a> {
        self.write & self.names(register)
    }

    /// Whether the data has no bit set above the lowest `bits`.
    pub fn fits(self, bits: usize) -> Sig<'a> {
        !self.data.exceeds(low_mask(bits) as usize)
    }

    pub fn within(self, least: usize, most: usize) -> Sig<'a> {
        !self.data.below(self.data.lit(least)) & !self.data.exceeds(most)
    }
}

/// Takes one channel's payload into a register, where it stays until `served`. Returns whether one is there, and it.
fn channel<'a, T: Ports<'a>>(m: &'a Builder, name: &str, valid: Sig<'a>, payload: T, served: Sig<'a>) -> (Sig<'a>, T) {
    let held = m.state(format!("{name}_held"), 1).clear(served).when(valid, m.lit(1, 1));
    (held, payload.packed(|payload| m.hold(format!("{name}_payload"), !held, payload)))
}

/// Keeps an outcome from the cycle after `served` until it is taken. Returns whether one is waiting, and it.
fn outcome<'a>(m: &'a Builder, name: &str, ready: Sig<'a>, served: Sig<'a>, legal: Sig<'a>) -> (Sig<'a>, Sig<'a>) {
    let valid = m.state(format!("{name}_valid"), 1).when(served, m.lit(1, 1)).clear(ready);
    (valid, m.hold(format!("{name}_response"), served, m.lit(2, SLVERR).gate(!legal)))
}

/// Serves `bus` from `registers`, except while `busy`. Also returns what else those give.
pub fn serve<'a, T>(
    m: &'a Builder,
    bus: Request<'a>,
    busy: Sig<'a>,
    registers: impl FnOnce(Access<'a>) -> (Answer<'a>, T),
) -> (Response<'a>, T) {
    let [checking, answering, is_write] = ["checking", "answering", "is_write"].map(|name| m.state(name, 1));
    let (wrote, read, legal) = (answering & is_write, answering & !is_write, m.reg("legal", 1));
    let (has_address, write_address) = channel(m, "aw", bus.awvalid, bus.awaddr, wrote);
    let (has_data, (data, strobes)) = channel(m, "w", bus.wvalid, (bus.wdata, bus.wstrb), wrote);
    let (has_read, read_address) = channel(m, "ar", bus.arvalid, bus.araddr, read);
    let ((bvalid, bresp), (rvalid, rresp)) =
        (outcome(m, "b", bus.bready, wrote, legal), outcome(m, "r", bus.rready, read, legal));
    let can_write = (has_address & has_data & !bvalid).named("can_write");
    let can_read = (has_read & !rvalid).named("can_read");

    let select = (!checking & !answering & !busy & (can_write | can_read)).named("select_request");
    let choose_write = can_write & (!can_read | !is_write);
    checking.set(select);
    answering.set(checking);
    is_write.when(select, choose_write);
    // A read of any byte gets its whole register.
    let read_address = read_address.slice(2, read_address.width() - 2).shift_up(2);
    let address = m.hold("address", select, choose_write.mux(write_address, read_address));
    let (answer, rest) = registers(Access { address, data, write: (wrote & legal).named("write") });
    legal.set(is_write.mux(answer.writable & strobes.is(15), answer.readable));

    let [awready, wready, arready, bvalid, rvalid] =
        [!has_address, !has_data, !has_read, bvalid, rvalid].map(|flag| flag & !m.reset());
    let rdata = m.hold("read_data", read, answer.value);
    (Response { awready, wready, bvalid, bresp, arready, rvalid, rresp, rdata }, rest)
}
