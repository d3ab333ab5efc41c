// Self-checking testbench for set.v, with vectors from the golden model. It has two runs, with a reset between.
//
// Steady: words of every code, and of several lengths, end INTERVAL cycles apart. No beat may be held back.
// Rough: the source rushes, packets are sometimes too short or too long, and the sink stalls if it can.
// In both, each beat of each result must be taken in the very cycle that the model gives.
//
//   iverilog -o tb set_tb.v set.v && vvp tb      (add +vcd for set_tb.vcd)

`timescale 1ns / 1ps

module set_tb;
    localparam IN_BITS = 64, OUT_BITS = 16, USER_BITS = 8, TAG_BITS = 8, CAN_STALL = 1;
    localparam WORDS = 40, BEATS = 80, OUT_BEATS = 40;
    localparam ROUGH_WORDS = 9, ROUGH_BEATS = 16, ROUGH_OUT_BEATS = 9;
    localparam [63:0] INTERVAL = 64'd32, LATENCY = 64'd135, CYCLES = 64'd1385, ROUGH_CYCLES = 64'd497;
    localparam [63:0] STALL = 64'd263, SINK_PERIOD = 3;

    // A line of a vector file is one beat: the cycle of its handshake, tid, tdest, tlast, any tuser, and tdata.
    localparam LABEL_BITS = 64 + TAG_BITS + 4 + 4;
    reg [LABEL_BITS+IN_BITS-1:0] beats [0:BEATS-1], rough_beats [0:ROUGH_BEATS-1];
    reg [LABEL_BITS+USER_BITS+OUT_BITS-1:0] expected [0:OUT_BEATS-1], rough_expected [0:ROUGH_OUT_BEATS-1];
    reg [63:0] cycle = 0;
    integer sent = 0, received = 0, words = 0, errors = 0;
    reg aclk = 0, aresetn = 0, rough = 0, waiting = 0;

    wire [63:0] taken_at, due_at;
    wire [TAG_BITS-1:0] tag, wanted_tag;
    wire [3:0] code, last, wanted_code, wanted_last;
    wire [IN_BITS-1:0] s_axis_tdata;
    wire [USER_BITS+OUT_BITS-1:0] wanted;
    wire has_beat = sent < (rough ? ROUGH_BEATS : BEATS);
    assign {taken_at, tag, code, last, s_axis_tdata} = !has_beat ? 0 : rough ? rough_beats[sent] : beats[sent];
    assign {due_at, wanted_tag, wanted_code, wanted_last, wanted} = rough ? rough_expected[received] : expected[received];

    wire s_axis_tvalid = aresetn && has_beat && (rough || cycle >= taken_at);
    wire s_axis_tlast = last[0];
    wire m_axis_tready = !rough || CAN_STALL == 0 || (cycle >= STALL && cycle % SINK_PERIOD != 0);
    wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
    wire [OUT_BITS-1:0] m_axis_tdata;
    wire [USER_BITS-1:0] m_axis_tuser;
    wire [0:0] s_axis_tdest = code[0:0];
    wire [0:0] m_axis_tdest;
    always @(posedge aclk)
        if (aresetn && m_axis_tvalid !== 0 && m_axis_tdest !== wanted_code[0:0]) fail("wrong code");

    set dut (
        .aclk(aclk),
        .aresetn(aresetn),
        .s_axis_tdata(s_axis_tdata),
        .s_axis_tvalid(s_axis_tvalid),
        .s_axis_tlast(s_axis_tlast),
        .s_axis_tready(s_axis_tready),
        .s_axis_tdest(s_axis_tdest),
        .m_axis_tready(m_axis_tready),
        .m_axis_tdata(m_axis_tdata),
        .m_axis_tvalid(m_axis_tvalid),
        .m_axis_tlast(m_axis_tlast),
        .m_axis_tuser(m_axis_tuser),
        .m_axis_tdest(m_axis_tdest)
    );

    initial begin
        $readmemh("set_in.hex", beats);
        $readmemh("set_out.hex", expected);
        $readmemh("set_rough_in.hex", rough_beats);
        $readmemh("set_rough_out.hex", rough_expected);
        if ($test$plusargs("vcd")) begin
            $dumpfile("set_tb.vcd");
            $dumpvars(1, set_tb);
        end
    end

    always #5 aclk = !aclk;

    task fail(input [8*40-1:0] reason);
        begin
            $display("%0s run, word %0d, cycle %0d: %0s", rough ? " rough" : "steady", words, cycle, reason);
            errors = errors + 1;
        end
    endtask

    task conclude;
        if (errors == 0) begin
            $display("PASS: %0d words, each after %0d cycles, and %0d more under stalls", WORDS, LATENCY, ROUGH_WORDS);
            $finish;
        end else begin
            $display("FAIL: %0d errors", errors);
            // Verilog-2005 has no way to set the exit status.
`ifdef __ICARUS__
            $finish_and_return(1);
`else
            $stop;
            $finish;
`endif
        end
    endtask

    always @(posedge aclk) begin
        aresetn <= 1;
        if (aresetn) begin
            cycle <= cycle + 1;
            if (s_axis_tvalid && s_axis_tready !== (cycle == taken_at)) fail("wrong tready");
            if (s_axis_tvalid && s_axis_tready === 1) sent <= sent + 1;

            waiting <= m_axis_tvalid && !m_axis_tready;
            if (waiting && m_axis_tvalid !== 1) fail("a stalled result was withdrawn");
            if (m_axis_tvalid !== 0) begin
                if (^wanted === 1'bx) fail("no vector for this word");
                else if ({m_axis_tuser, m_axis_tdata} !== wanted) fail("wrong word or status");
                if (m_axis_tlast !== wanted_last[0]) fail("wrong tlast");
                if (m_axis_tready && cycle != due_at) fail("wrong latency");
                if (m_axis_tready) received <= received + 1;
                if (m_axis_tready && wanted_last[0]) words <= words + 1;
            end

            if (cycle == (rough ? ROUGH_CYCLES : CYCLES) + 8) begin
                if (received != (rough ? ROUGH_OUT_BEATS : OUT_BEATS)) fail("wrong number of words");
                if (rough) conclude;
                {aresetn, rough, waiting} <= 3'b010;
                {cycle, sent, received, words} <= 0;
            end
            if (errors > 20) conclude;
        end
    end
endmodule
