// Properties of a whole decoder with the serial core, at its ports. Each result has two beats.
//
// flows/serial_proofs.py writes design.vh, which has the sizes and the instance, and sets CHECK. The source, the LLRs,
// the sink and resets are free.

module properties (
    input wire aclk,
    input wire free_reset,
    input wire s_axis_tvalid,
    input wire s_axis_tlast,
    input wire [7:0] s_axis_tdata,
    input wire m_axis_tready,
    input wire free_pick,
    output wire bad
);
    reg started = 0;
    wire aresetn = started && !free_reset;
    wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
    wire [7:0] m_axis_tdata, m_axis_tuser;
`include "design.vh"

    // What has happened since the last reset.
    reg [3:0] beat = 0, words = 0;
    reg [7:0] since_word = 255;
    // The cycles since one word of the checker's choice has ended.
    reg [7:0] age = 0;
    reg [17:0] offered = 0;
    reg stalled = 0, rushed = 0, waiting = 0, is_second = 0;
    wire taken = s_axis_tvalid && s_axis_tready, given = m_axis_tvalid && m_axis_tready;
    wire word_ends = taken && (s_axis_tlast || beat == N - 1), too_soon = since_word < I;
    wire steady = !stalled && !rushed;
    wire [17:0] result = {m_axis_tvalid, m_axis_tlast, m_axis_tuser, m_axis_tdata};
    always @(posedge aclk) begin
        started <= 1;
        beat <= word_ends ? 0 : beat + taken;
        words <= words + word_ends - (given && m_axis_tlast);
        since_word <= word_ends ? 1 : since_word + too_soon;
        age <= age == LATENCY || !steady ? 0 : age + (age != 0 || (word_ends && free_pick));
        stalled <= stalled || (m_axis_tvalid && !m_axis_tready);
        rushed <= rushed || (word_ends && too_soon);
        {waiting, offered} <= {m_axis_tvalid && !m_axis_tready, result};
        if (given) is_second <= !is_second;
        if (!aresetn) {beat, words, age, stalled, rushed, waiting, is_second, since_word} <= 255;
    end

    wire stable = !waiting || result == offered;
    wire framed = (!m_axis_tvalid || m_axis_tlast == is_second) && (!is_second || m_axis_tvalid);
    wire counted = words <= MOST_WORDS && (words != 0 || !m_axis_tvalid);
    wire never_held = !steady || too_soon || s_axis_tready;
    wire exact_latency = !steady || age != LATENCY || (m_axis_tvalid && !is_second);

    wire stall_reaches_source = !rushed && !too_soon && !s_axis_tready;

    assign bad = `CHECK;
endmodule
