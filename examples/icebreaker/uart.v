// A UART with eight data bits, no parity and one stop bit. A bit takes CYCLES cycles.

module uart_receiver #(parameter CYCLES = 12) (
    input wire clock,
    input wire rx,
    // A pulse with each byte.
    output reg valid = 0,
    output reg [7:0] data = 0
);
    reg [1:0] low = 0;
    reg [3:0] bits_left = 0;
    reg [$clog2(CYCLES)-1:0] wait_for = 0;
    always @(posedge clock) begin
        low <= {low[0], !rx};
        valid <= 0;
        if (bits_left == 0) begin
            // Each bit is sampled in its middle.
            wait_for <= CYCLES / 2 - 1;
            if (low[1]) bits_left <= 10;
        end else if (wait_for != 0) begin
            wait_for <= wait_for - 1'b1;
        end else begin
            wait_for <= CYCLES - 1;
            // A start bit that does not last was a glitch.
            bits_left <= bits_left == 10 && !low[1] ? 4'd0 : bits_left - 1'b1;
            if (bits_left == 1) valid <= !low[1];
            else data <= {!low[1], data[7:1]};
        end
    end
endmodule

module uart_transmitter #(parameter CYCLES = 12) (
    input wire clock,
    input wire valid,
    input wire [7:0] data,
    output wire ready,
    output wire tx
);
    // Inverted, so that the line is idle as the chip starts.
    reg [8:0] low = 0;
    reg [3:0] bits_left = 0;
    reg [$clog2(CYCLES)-1:0] wait_for = 0;
    assign ready = bits_left == 0;
    assign tx = !low[0];
    always @(posedge clock) begin
        wait_for <= ready || wait_for == 0 ? CYCLES - 1 : wait_for - 1'b1;
        if (ready && valid) {low, bits_left} <= {~data, 1'b1, 4'd10};
        else if (!ready && wait_for == 0) {low, bits_left} <= {low >> 1, bits_left - 1'b1};
    end
endmodule
