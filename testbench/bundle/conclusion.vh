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
