// Decodes noisy words twice: on a lone core with no time limit, and then through the scheduler.
// It checks the second run against the first, and writes runtimes.txt and terminated.txt.

`timescale 1ns / 1ps

module ldpc_tb;
    parameter INTERVAL = 0, LATENCY = 0;
    localparam WORDS = 2000;
    localparam [20:0] GENERATOR = 21'h559;

    reg clk = 0;
    always #5 clk = !clk;

    reg start = 0, aresetn = 0;
    reg [20:0] data;
    wire done;
    wire [20:0] result;
    bit_flip_core lone (.clk(clk), .start(start), .data(data), .abort(1'b0), .done(done), .result(result));

    reg [20:0] noisy [0:WORDS-1], decoded [0:WORDS-1];
    integer cycle = 0, received = 0, terminated = 0, errors = 0;
    wire s_valid = aresetn && cycle % INTERVAL == 0 && cycle < WORDS * INTERVAL;
    wire s_ready, m_valid;
    wire [23:0] m_data;
    wire [7:0] m_user;
    ldpc_decoder dut (
        .aclk(clk), .aresetn(aresetn),
        .s_axis_tdata({3'd0, noisy[cycle/INTERVAL]}), .s_axis_tvalid(s_valid), .s_axis_tready(s_ready),
        .m_axis_tdata(m_data), .m_axis_tvalid(m_valid), .m_axis_tready(1'b1), .m_axis_tlast(), .m_axis_tuser(m_user)
    );

    task check(input ok, input integer number, input [8*40-1:0] what);
        if (ok !== 1) begin
            $display("word %0d: %0s", number, what);
            errors = errors + 1;
        end
    endtask

    integer seed = 1, word, i, wrong, runtime, runtimes, flags;
    reg [20:0] sent;
    initial begin
        runtimes = $fopen("runtimes.txt", "w");
        flags = $fopen("terminated.txt", "w");
        for (word = 0; word < WORDS; word = word + 1) begin
            sent = 0;
            for (i = 0; i < 11; i = i + 1) if ($random(seed) & 256) sent = sent ^ (GENERATOR << i);
            data = sent;
            wrong = 0;
            for (i = 0; i < 21; i = i + 1)
                if ($unsigned($random(seed)) % 100 < 7) begin
                    data[i] = !data[i];
                    wrong = wrong + 1;
                end
            // A runtime counts from the cycle with start to the cycle with done.
            start = 1;
            @(posedge clk) #1 start = 0;
            for (runtime = 1; !done; runtime = runtime + 1) @(posedge clk) #1;
            $fdisplay(runtimes, "%0d", runtime);
            {noisy[word], decoded[word]} = {data, result};
            check(wrong > 2 || result == sent, word, "two errors were not corrected");
        end
        aresetn = 1;
        wait (cycle == WORDS * INTERVAL + LATENCY + 8);
        check(received == WORDS, received, "wrong number of words");
        $fclose(runtimes);
        $fclose(flags);
        if (errors != 0) $fatal(1, "FAIL: %0d errors", errors);
        $display("PASS: %0d words, each after %0d cycles; %0d terminated", WORDS, LATENCY, terminated);
        $finish;
    end

    always @(posedge clk)
        if (aresetn) begin
            cycle <= cycle + 1;
            check(s_ready || !s_valid, cycle / INTERVAL, "held back");
            if (m_valid !== 0) begin
                check(cycle == received * INTERVAL + LATENCY, received, "wrong latency");
                check(m_user[1] || m_data == decoded[received], received, "differs from the lone core");
                $fdisplay(flags, "%0d", m_user[1]);
                terminated = terminated + m_user[1];
                received = received + 1;
            end
        end
endmodule
