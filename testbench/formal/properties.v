// Properties of the scheduler, as `generate --core external` exports it.
//
// flows/formal.py writes design.vh, which has the sizes and the instance. It sets CHECK to one property
// or cover, and asks a model checker whether `bad` can ever be set. A property must never set it, and
// a cover must.
//
// The source, the sink, resets and every core are free: a core finishes in any cycle, or never.

module properties (
    input wire aclk,
    input wire free_reset,
    input wire s_axis_tvalid,
    input wire m_axis_tready,
    input wire free_data,
    input wire [7:0] free_finish,
    input wire [7:0] free_pulse,
    output wire bad
);
    // One arbitrary word carries a mark. The scheduler never looks at data, so if the marked word always
    // leaves in its own place and no other is marked, then no word is lost, repeated or reordered.
    reg marked = 0;
    wire [7:0] s_axis_tdata = {7'd0, free_data && !marked};

    reg started = 0;
    wire aresetn = started && !free_reset;
    wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
    wire [7:0] m_axis_tdata, m_axis_tuser;
    wire [7:0] start, abort, data;
    reg [7:0] running = 0, finished = 0, held = 0, shown = 0;

    // A result is the word's mark, below a bit that says whether its core had finished.
    // After its first cycle, done may stay set or not.
    wire [7:0] done = finished & (~shown | free_pulse);
`include "design.vh"

    wire [7:0] cores = (1 << D) - 1;
    wire taken = s_axis_tvalid && s_axis_tready;
    wire given = m_axis_tvalid && m_axis_tready;

    always @(posedge aclk) begin
        started <= 1;
        held <= start & data | ~start & held;
        running <= (start | running & ~abort) & ~free_finish & cores;
        finished <= ((start | running & ~abort) & free_finish | finished & ~start) & cores;
        shown <= finished & ~start;
        if (!aresetn) running <= 0;
    end

    // What has happened since the last reset.
    reg [4:0] in_flight = 0, ahead = 0;
    reg mark_inside = 0, stalled = 0, waiting = 0;
    reg [15:0] offered = 0;
    reg [LATENCY-1:0] history = 0;
    wire [LATENCY:0] since = {history, taken};
    always @(posedge aclk) begin
        in_flight <= in_flight + taken - given;
        history <= since;
        stalled <= stalled || (m_axis_tvalid && !m_axis_tready);
        waiting <= m_axis_tvalid && !m_axis_tready;
        offered <= {m_axis_tuser, m_axis_tdata};
        if (taken && s_axis_tdata[0]) {marked, mark_inside, ahead} <= {2'b11, in_flight - given};
        else if (given && ahead == 0) mark_inside <= 0;
        else if (given) ahead <= ahead - 1;
        if (!aresetn) {in_flight, ahead, marked, mark_inside, stalled, waiting, history} <= 0;
    end

    // A word stays while the sink is ready for at most the latency, whatever stalls came before.
    reg [7:0] patience = 0;
    always @(posedge aclk)
        if (!aresetn || given || in_flight == 0) patience <= 0;
        else if (m_axis_tready) patience <= patience + 1;

    wire too_soon = |(history & ((1 << (I - 1)) - 1));
    wire in_order = !m_axis_tvalid || (in_flight != 0 && m_axis_tdata[0] == (mark_inside && ahead == 0));
    wire delivered = patience < LATENCY;
    wire never_held = stalled || too_soon || s_axis_tready;
    wire exact_latency = stalled || m_axis_tvalid == history[LATENCY-1];
    wire stable = !waiting || (m_axis_tvalid && {m_axis_tuser, m_axis_tdata} == offered);
    wire true_status = !m_axis_tvalid || (m_axis_tlast && m_axis_tuser == {6'd0, !m_axis_tdata[1], m_axis_tdata[1]});
    // The core ports: a running core is restarted only with abort, and an idle one is never aborted.
    wire core_protocol = (start & running & ~abort & cores) == 0 && (abort & ~running & ~(finished & ~shown) & cores) == 0;

    // Covers. A word that is stopped P * I cycles after its arrival was due; one stopped earlier made room.
    reg [7:0] mark_age = 0;
    always @(posedge aclk) mark_age <= marked ? mark_age + (mark_age != 255) : 0;
    wire mark_stopped = !stalled && |(abort & running & held & cores);
    wire stopped_when_due = mark_stopped && mark_age == DEADLINE + 1;
    wire stopped_by_overflow = mark_stopped && mark_age <= DEADLINE;
    // Cores that started while the marked word was running hold younger words.
    reg [7:0] younger = 0;
    wire mark_running = |(running & held & ~abort);
    always @(posedge aclk) younger <= aresetn && mark_running ? younger | start & cores : 0;
    wire out_of_order = mark_running && |(younger & finished);

    assign bad = aresetn && (`CHECK);
endmodule
