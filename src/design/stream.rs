//! Passes the searches of a stream of frames through the schedule, which decides how far each one gets.

use super::Decoding;
use crate::model::{Decoded, Pace, Replay, Search, Slot};
use crate::params::Schedule;
use std::collections::VecDeque;

impl Decoding {
    /// What happens to its words under `schedule`.
    pub(crate) fn replay(&self, schedule: Schedule) -> Replay {
        Replay::new(schedule, self.pace.timing).with_head_start(self.core.head_start(self.pace.timing))
    }

    /// An empty scheduler.
    pub(crate) fn queue(&self) -> Queue {
        let replay = self.schedule.map(|schedule| self.replay(schedule));
        Queue { replay, pace: self.pace, in_flight: VecDeque::new(), left: vec![] }
    }

    /// The soft output of the word that `search` has `decoded`, or that less the input. With quantised LLRs it
    /// saturates as the hardware's does.
    pub(crate) fn soft_output(&self, search: &Search, decoded: &Decoded, extrinsic: bool) -> Option<Vec<f32>> {
        let (list, mut decoded) = (search.list.as_ref()?, decoded.clone());
        if self.quantiser.is_some() {
            decoded.soft = decoded.soft_bytes().map(|bytes| bytes.into_iter().map(f32::from).collect());
        }
        if extrinsic { decoded.extrinsic(&list.llrs) } else { decoded.soft }
    }
}

/// Under a scheduler, a word's result waits here for the arrivals that can still cut its search short.
pub struct Queue {
    replay: Option<Replay>,
    pace: Pace,
    in_flight: VecDeque<Search>,
    left: Vec<Option<Slot>>,
}

impl Queue {
    /// Takes the next word, or `None` after the last. Gives the words that are now final, in order.
    pub fn push(&mut self, search: Option<Search>) -> impl Iterator<Item = (Search, Option<Slot>)> {
        let mut leave = |slot| self.left.push(Some(slot));
        match (&mut self.replay, &search) {
            (Some(replay), Some(search)) => replay.push(self.pace.cycles(search.end), leave),
            (None, Some(_)) => self.left.push(None),
            (replay, None) => replay.take().into_iter().for_each(|replay| replay.finish(&mut leave)),
        }
        self.in_flight.extend(search);
        self.in_flight.drain(..self.left.len()).zip(self.left.drain(..))
    }
}
