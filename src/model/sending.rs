//! The golden model of the handshakes of the register that sends a result beat by beat.

use std::collections::VecDeque;

#[derive(Clone)]
pub struct Sending {
    /// The beats of the results to come, oldest first, and those of any other.
    announced: VecDeque<usize>,
    beats: usize,
    /// The beats that the sink has yet to take.
    left: usize,
}

impl Sending {
    pub fn new(beats: usize) -> Self {
        Self { announced: VecDeque::new(), beats, left: 0 }
    }

    /// Tells the beats of the next result, where they differ from word to word.
    pub fn announce(&mut self, beats: usize) {
        self.announced.push_back(beats);
    }

    /// `m_axis_tvalid` in this cycle.
    pub fn valid(&self) -> bool {
        self.left > 0
    }

    /// Plays one cycle, in which a result may be `waiting`. Returns whether that moves in.
    pub fn step(&mut self, waiting: bool, sink_ready: bool) -> bool {
        self.left = self.left.saturating_sub(sink_ready.into());
        let moves_in = waiting && self.left == 0;
        if moves_in {
            self.left = self.announced.pop_front().unwrap_or(self.beats);
        }
        moves_in
    }
}
