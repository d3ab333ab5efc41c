// Drives the co-simulation wrapper under Icarus, with the same input and output as harness.cpp.

`timescale 1ns / 1ps

module _driver;
    localparam STDIN = 32'h8000_0000;
    reg clk = 0;
    reg [@IN_BITS@-1:0] in, next;
    wire [@OUT_BITS@-1:0] out;
    reg [@OUT_BITS@-1:0] shown;
    reg [63:0] cycle = 0, from;

    _harness wrapper (.clk(clk), .in(in), .out(out));

    initial begin
        while ($fscanf(STDIN, "%d %h", from, next) == 2) begin
            while (cycle < from) begin
                #1 if (cycle == 1 || (cycle > 1 && out !== shown)) $display("%0d %h", cycle, out);
                shown = out;
                if (cycle % 16 == 0) begin
                    $display("at %0d", cycle);
                    $fflush;
                end
                clk = 1;
                #1 clk = 0;
                cycle = cycle + 1;
            end
            in = next;
        end
        $display("end %0d", cycle);
        $finish;
    end
endmodule
