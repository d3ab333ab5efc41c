// An iterative bit-flipping decoder for the (21,11) difference-set LDPC code, with the scheduler's core ports.
//
// Check c covers bits c + 0, 2, 7, 8 and 11 (mod 21), so each bit is in five checks. One cycle flips every
// bit with at least `threshold` failing checks. If there is none, the threshold drops. The runtime thus
// depends on the noise: one cycle for a codeword, and at most MAX_STEPS + 1.

`timescale 1ns / 1ps

module bit_flip_core #(
    parameter MAX_STEPS = 24
) (
    input  wire        clk,
    input  wire        start,   // take data and start; overrides abort
    input  wire [20:0] data,    // hard decisions
    input  wire        abort,
    output wire        done,
    output reg  [20:0] result   // the best word so far
);
    reg running;
    reg [2:0] threshold;
    reg [4:0] steps;
    wire [20:0] failing, flips;

    genvar i;
    generate
        for (i = 0; i < 21; i = i + 1) begin : node
            assign failing[i] = result[i] ^ result[(i+2)%21] ^ result[(i+7)%21] ^ result[(i+8)%21] ^ result[(i+11)%21];
            wire [2:0] votes = {2'd0, failing[i]} + {2'd0, failing[(i+19)%21]} + {2'd0, failing[(i+14)%21]}
                             + {2'd0, failing[(i+13)%21]} + {2'd0, failing[(i+10)%21]};
            assign flips[i] = votes >= threshold;
        end
    endgenerate

    assign done = failing == 0 || steps == MAX_STEPS;

    // It needs no reset: the scheduler ignores a core until it has started it.
    always @(posedge clk)
        if (start) begin
            running <= 1;
            result <= data;
            threshold <= 5;
            steps <= 0;
        end else if (abort || done) begin
            running <= 0;
        end else if (running) begin
            result <= result ^ flips;
            threshold <= flips != 0 ? 3'd5 : threshold - 3'd1;
            steps <= steps + 5'd1;
        end
endmodule
