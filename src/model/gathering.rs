//! The golden model of the encoder's handshakes.

use super::sending::Sending;
use crate::params::Link;

#[derive(Clone)]
pub struct Gathering {
    beats: usize,
    /// The `tlast` of a beat that was taken, and waits behind a whole message.
    waiting: Option<bool>,
    /// The beats of the message so far, and whether that is whole.
    beat: usize,
    is_whole: bool,
    sending: Sending,
}

impl Gathering {
    /// The ports in the first cycle after a reset.
    pub fn new(link: Link) -> Self {
        let sending = Sending::new(link.outlet.cut.beats());
        Self { beats: link.input.beats(), waiting: None, beat: 0, is_whole: false, sending }
    }

    /// `s_axis_tready` in this cycle.
    pub fn ready(&self) -> bool {
        self.waiting.is_none()
    }

    /// `m_axis_tvalid` in this cycle.
    pub fn valid(&self) -> bool {
        self.sending.valid()
    }

    /// Plays one cycle, in which the source offers a beat with this `tlast`, or none.
    pub fn step(&mut self, offered: Option<bool>, sink_ready: bool) {
        self.is_whole &= !self.sending.step(self.is_whole, sink_ready);
        self.waiting = self.waiting.or(offered);
        if let Some(last) = self.waiting.take_if(|_| !self.is_whole) {
            self.beat = if last { 0 } else { (self.beat + 1) % self.beats };
            self.is_whole = self.beat == 0;
        }
    }
}
