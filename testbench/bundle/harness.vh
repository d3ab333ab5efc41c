    initial begin
        $readmemh("@NAME@_in.hex", beats);
        $readmemh("@NAME@_out.hex", expected);
        $readmemh("@NAME@_rough_in.hex", rough_beats);
        $readmemh("@NAME@_rough_out.hex", rough_expected);
        if ($test$plusargs("vcd")) begin
            $dumpfile("@NAME@_tb.vcd");
            $dumpvars(1, @NAME@_tb);
        end
    end

    always #5 aclk = !aclk;

    task fail(input [8*40-1:0] reason);
        begin
            $display("%0s run, word %0d, cycle %0d: %0s", rough ? " rough" : "steady", @WORD_NUMBER@, cycle, reason);
            errors = errors + 1;
        end
    endtask

    task conclude;
        if (errors == 0) begin
            $display("PASS: %0d words, each after %0d cycles, and %0d more @ROUGHNESS@", WORDS, LATENCY, ROUGH_WORDS);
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
