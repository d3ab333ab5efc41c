//! Joins a design's output queue to its `m_axis` port: through the labels and the sender, or by wires alone.

use super::stream::Results;
use super::stream::labels::{self, Label};
use super::stream::sender::{self, sender};
use super::top_ports::Stream;
use crate::hdl::{Builder, Ports, Sig};
use crate::params::{Interface, Outlet};

pub struct Delivery<'a> {
    outlet: Outlet,
    port: Stream<'a, Results<'a>>,
    /// What the output queue takes for the sink's `tready`.
    ready: Sig<'a>,
}

impl<'a> Delivery<'a> {
    pub fn new(m: &'a Builder, outlet: Outlet, port: Stream<'a, Results<'a>>) -> Self {
        Self { outlet, ready: if outlet.registered { m.wire("sender_free", 1) } else { port.tready }, port }
    }

    /// The `tready` of the output queue, unless no result ever has to wait, so that there is no queue.
    ///
    /// The sender is done with each result within an interval, unless software has just made both shorter.
    pub fn queue_ready(&self, has_set_beats: bool) -> Option<Sig<'a>> {
        (self.outlet.can_stall || has_set_beats).then_some(self.ready)
    }

    /// Whether a beat waits for the sink, given that for the head of the output queue.
    pub fn stalled(&self, queue_stalled: Sig<'a>) -> Sig<'a> {
        if self.outlet.registered { self.port.offer.tvalid & !self.port.tready } else { queue_stalled }
    }

    /// Drives the port from the `head` of the output queue. A word that has `ended` leaves its `label`, and at most
    /// `capacity` words are between there and here. A decoder has an `interface`, which says what a result is.
    pub fn connect(
        &self,
        m: &'a Builder,
        (head, interface): (Results<'a>, Option<&Interface>),
        (ended, label): (Option<Sig<'a>>, Label<'a>),
        capacity: usize,
    ) {
        let label = ended.map_or(label.clone(), |ended| {
            labels::labels(m, capacity, labels::Inputs { ended, label, taken: head.tvalid & self.ready })
        });
        let head = interface.iter().fold(head, |head, interface| head.for_sink(m, interface, label.member));
        let label = Label { member: None, ..label };
        let (offer, (tid, tdest)) = if self.outlet.registered {
            let (valid, result, user) = (head.tvalid, head.tdata.resize(self.outlet.cut.bits), head.tuser);
            let sent = sender(
                m,
                self.outlet.cut,
                sender::Inputs { valid, result, user, label, m_axis_tready: self.port.tready },
            );
            self.ready.drive(sent.ready);
            (sent.m_axis, (sent.m_axis_tid, sent.m_axis_tdest))
        } else {
            (Results { tdata: head.tdata.resize(self.outlet.cut.port_bits()), ..head }, (label.tag, label.code))
        };
        (self.port.offer.clone(), self.port.tid).drive((offer, tid));
        self.port.tdest.drive(tdest);
    }
}
