// Self-checking testbench for residues.v, with vectors from the golden model. It has two runs, with a reset between.
//
// Steady: one word every INTERVAL cycles, where any LLRs need saturating. It checks each result, its status and its latency.
// Rough: the source rushes, tlast is sometimes early or missing, and the sink stalls if it can. Nothing may be lost or changed.
//
//   iverilog -o tb residues_tb.v residues.v && vvp tb      (add +vcd for residues_tb.vcd)

`timescale 1ns / 1ps

module residues_tb;
    localparam WORDS = 88, BEATS = 2, IN_BITS = 128, OUT_BITS = 32, USER_BITS = 8;
    localparam OUT_BEATS = 1, ROUGH_WORDS = 35, ROUGH_BEATS = 61, CAN_STALL = 1;
    localparam [63:0] INTERVAL = 64'd2, LATENCY = 64'd55, ROUGH_CYCLES = 64'd137;
    localparam [63:0] STALL = 64'd67, SINK_PERIOD = 3, HELD_BACK = 64'd20;

    reg [IN_BITS-1:0] beats [0:WORDS*BEATS-1];
    reg [OUT_BITS+USER_BITS-1:0] expected [0:WORDS*OUT_BEATS-1], rough_expected [0:ROUGH_WORDS*OUT_BEATS-1];
    // tlast, above tdata.
    reg [IN_BITS:0] rough_beats [0:ROUGH_BEATS-1];
    reg [63:0] cycle = 0, phase = 0, due = 0, held_back = 0;
    // The first two count beats.
    integer sent = 0, received = 0, errors = 0;
    wire ends_result = received % OUT_BEATS == OUT_BEATS - 1;

    reg aclk = 0, aresetn = 0, rough = 0, waiting = 0;
    wire s_axis_tvalid = aresetn && (rough ? sent < ROUGH_BEATS : phase < BEATS && sent < WORDS * BEATS);
    wire [IN_BITS:0] beat = !s_axis_tvalid ? 0 : rough ? rough_beats[sent] : {phase == BEATS - 1, beats[sent]};
    wire [IN_BITS-1:0] s_axis_tdata = beat[IN_BITS-1:0];
    wire s_axis_tlast = beat[IN_BITS];
    wire m_axis_tready = !rough || CAN_STALL == 0 || (cycle >= STALL && cycle % SINK_PERIOD != 0);
    wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
    wire [OUT_BITS-1:0] m_axis_tdata;
    wire [USER_BITS-1:0] m_axis_tuser;
    wire [OUT_BITS+USER_BITS-1:0] wanted = rough ? rough_expected[received] : expected[received];

    residues dut (
        .aclk(aclk),
        .aresetn(aresetn),
        .s_axis_tdata(s_axis_tdata),
        .s_axis_tvalid(s_axis_tvalid),
        .s_axis_tlast(s_axis_tlast),
        .s_axis_tready(s_axis_tready),
        .m_axis_tready(m_axis_tready),
        .m_axis_tdata(m_axis_tdata),
        .m_axis_tvalid(m_axis_tvalid),
        .m_axis_tlast(m_axis_tlast),
        .m_axis_tuser(m_axis_tuser)
    );

    initial begin
        $readmemh("residues_in.hex", beats);
        $readmemh("residues_out.hex", expected);
        $readmemh("residues_rough_in.hex", rough_beats);
        $readmemh("residues_rough_out.hex", rough_expected);
        if ($test$plusargs("vcd")) begin
            $dumpfile("residues_tb.vcd");
            $dumpvars(1, residues_tb);
        end
    end

    always #5 aclk = !aclk;

    task fail(input [8*40-1:0] reason);
        begin
            $display("%0s run, word %0d, cycle %0d: %0s", rough ? " rough" : "steady", received / OUT_BEATS, cycle, reason);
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
            phase <= phase == INTERVAL - 1 ? 0 : phase + 1;
            if (s_axis_tvalid && s_axis_tready === 1) sent <= sent + 1;
            else if (s_axis_tvalid && rough) held_back <= held_back + 1;
            else if (s_axis_tvalid) fail("a beat was held back");

            waiting <= m_axis_tvalid && !m_axis_tready;
            if (waiting && m_axis_tvalid !== 1) fail("a stalled result was withdrawn");
            if (m_axis_tvalid !== 0) begin
                if (^wanted === 1'bx) fail("no vector for this word");
                else if ({m_axis_tuser, m_axis_tdata} !== wanted) fail("wrong word or status");
                if (m_axis_tlast !== ends_result) fail("wrong tlast");
                if (!rough && cycle != due + BEATS - 1 + LATENCY) fail("wrong latency");
                if (m_axis_tready) received <= received + 1;
                due <= due + 1 + (ends_result ? INTERVAL - OUT_BEATS : 0);
            end

            if (!rough && cycle == (WORDS - 1) * INTERVAL + BEATS + LATENCY + OUT_BEATS + 7) begin
                if (received != WORDS * OUT_BEATS) fail("wrong number of words");
                {aresetn, rough, waiting} <= 3'b010;
                {cycle, sent, received} <= 0;
            end
            if (rough && cycle == ROUGH_CYCLES + 8) begin
                if (received != ROUGH_WORDS * OUT_BEATS) fail("wrong number of words");
                if (held_back != HELD_BACK) fail("the source was held for the wrong time");
                conclude;
            end
            if (errors > 20) conclude;
        end
    end
endmodule
