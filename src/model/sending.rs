//! The golden model of the handshakes of the register that sends a result beat by beat.

#[derive(Clone, Copy)]
pub struct Sending {
    beats: usize,
    /// The beats that the sink has yet to take.
    left: usize,
}

impl Sending {
    pub fn new(beats: usize) -> Self {
        Self { beats, left: 0 }
    }

    /// `m_axis_tvalid` in this cycle.
    pub fn valid(self) -> bool {
        self.left > 0
    }

    /// Plays one cycle, in which a result may be `waiting`. Returns whether that moves in.
    pub fn step(&mut self, waiting: bool, sink_ready: bool) -> bool {
        self.left = self.left.saturating_sub(sink_ready.into());
        let moves_in = waiting && self.left == 0;
        if moves_in {
            self.left = self.beats;
        }
        moves_in
    }
}
