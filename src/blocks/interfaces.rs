//! The interfaces of the blocks. Each has a mate, with which it can be joined.

#![allow(missing_docs, reason = "rust-hdl derives each `join` without any")]

use crate::hdl::{Terminal, Terminals};
use rust_hdl::prelude::*;

/// Defines one side of an interface. `$ours` and `$theirs` are the directions of the two lists of signals.
macro_rules! side {
    ($(#[$meta:meta])* $name:ident<$($width:ident),*> joins $mate:tt
     $ours:ident { $(#[$our_doc:meta] $our:ident: $our_type:ty,)* }
     $theirs:ident { $(#[$their_doc:meta] $their:ident: $their_type:ty,)* }) => {
        #[derive(Clone, Debug, Default, LogicInterface)]
        #[join = $mate]
        $(#[$meta])*
        #[non_exhaustive]
        pub struct $name<$(const $width: usize),*> {
            $(#[$our_doc] pub $our: Signal<$ours, $our_type>,)*
            $(#[$their_doc] pub $their: Signal<$theirs, $their_type>,)*
        }

        impl<$(const $width: usize),*> Terminals for $name<$($width),*> {
            fn unconnected() -> Self {
                Self::default()
            }

            fn terminals(&mut self, field: &'static str) -> Vec<Terminal<'_>> {
                vec![
                    $(Terminal { field, index: None, member: Some(stringify!($our)), pin: &mut self.$our },)*
                    $(Terminal { field, index: None, member: Some(stringify!($their)), pin: &mut self.$their },)*
                ]
            }
        }
    };
}

/// Defines both sides. The first drives the first list of signals, and the second the second.
macro_rules! interface {
    (<$($width:ident),*> $(#[$first_doc:meta])* $first:ident $first_name:tt $forward:tt
     $(#[$second_doc:meta])* $second:ident $second_name:tt $backward:tt) => {
        side! { $(#[$first_doc])* $first<$($width),*> joins $second_name Out $forward In $backward }
        side! { $(#[$second_doc])* $second<$($width),*> joins $first_name In $forward Out $backward }
    };
}

interface! { <BITS>
    /// Sends beats of LLRs over AXI4-Stream. `BITS` is 8 for each LLR of a beat.
    LlrSource "LlrSource" {
        /// One two's-complement LLR per byte, lowest position lowest. Negative means 1.
        tdata: Bits<BITS>,
        /// A beat is offered.
        tvalid: Bit,
        /// It is the last of a word.
        tlast: Bit,
    }
    /// Takes what an [`LlrSource`] sends.
    LlrSink "LlrSink" {
        /// The beat is taken.
        tready: Bit,
    }
}

interface! { <BITS>
    /// Sends a whole word in each beat, over AXI4-Stream.
    WordSource "WordSource" {
        /// The word.
        tdata: Bits<BITS>,
        /// It is offered.
        tvalid: Bit,
    }
    /// Takes what a [`WordSource`] sends.
    WordSink "WordSink" {
        /// The word is taken.
        tready: Bit,
    }
}

interface! { <BITS>
    /// Sends the beats of messages over AXI4-Stream.
    MessageSource "MessageSource" {
        /// Bits of a message, the first one lowest.
        tdata: Bits<BITS>,
        /// A beat is offered.
        tvalid: Bit,
        /// It is the last of a message.
        tlast: Bit,
    }
    /// Takes what a [`MessageSource`] sends.
    MessageSink "MessageSink" {
        /// The beat is taken.
        tready: Bit,
    }
}

interface! { <BITS, USER>
    /// Sends results, each in one beat or in several, over AXI4-Stream.
    ResultSource "ResultSource" {
        /// The beat. Of a whole word, position j is at bit j.
        tdata: Bits<BITS>,
        /// It is offered.
        tvalid: Bit,
        /// It is the last beat of its result.
        tlast: Bit,
        /// Its status.
        tuser: Bits<USER>,
    }
    /// Takes what a [`ResultSource`] sends.
    ResultSink "ResultSink" {
        /// The result is taken.
        tready: Bit,
    }
}

interface! { <DATA, RESULT>
    /// The scheduler's side of one core.
    CoreDriver "CoreDriver" {
        /// For one cycle: take the data and start. It overrides `abort`.
        start: Bit,
        /// Valid only with `start`.
        data: Bits<DATA>,
        /// For one cycle: stop. The result is taken in this cycle.
        abort: Bit,
    }
    /// The ports that a core needs, to work behind a [`CoreDriver`].
    CorePort "CorePort" {
        /// The result is final. A pulse or a level, from the cycle after `start` at the earliest.
        done: Bit,
        /// The best so far, from the cycle after `start`. After `done` it must hold until the next `start`.
        result: Bits<RESULT>,
    }
}

interface! { <ADDRESS>
    /// Reads and writes a decoder's registers over AXI4-Lite.
    RegisterManager "RegisterManager" {
        /// The byte address of a write.
        awaddr: Bits<ADDRESS>,
        /// It is offered.
        awvalid: Bit,
        /// The data of a write.
        wdata: Bits<32>,
        /// Its bytes, which must all be set.
        wstrb: Bits<4>,
        /// It is offered.
        wvalid: Bit,
        /// The outcome of a write is taken.
        bready: Bit,
        /// The byte address of a read.
        araddr: Bits<ADDRESS>,
        /// It is offered.
        arvalid: Bit,
        /// The outcome of a read is taken.
        rready: Bit,
    }
    /// Serves a [`RegisterManager`].
    RegisterPort "RegisterPort" {
        /// The address of a write is taken.
        awready: Bit,
        /// Its data is taken.
        wready: Bit,
        /// Its outcome is offered.
        bvalid: Bit,
        /// OKAY, or SLVERR for an illegal address or value.
        bresp: Bits<2>,
        /// The address of a read is taken.
        arready: Bit,
        /// Its outcome is offered.
        rvalid: Bit,
        /// OKAY, or SLVERR for an illegal address.
        rresp: Bits<2>,
        /// The value.
        rdata: Bits<32>,
    }
}
