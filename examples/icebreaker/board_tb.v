// Stands in for the board around `chip`, with standard input and output as the host's side of the UART.

`timescale 1ns / 1ps

module board_tb;
    // The host's bits are 1% longer than the chip's.
    localparam BIT = 1010, STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;
    reg clock = 0, rx = 1;
    wire tx, red_n, green_n;
    chip chip (.clock(clock), .rx(rx), .tx(tx), .red_n(red_n), .green_n(green_n));
    always #41.667 clock = !clock;

    integer sent, i, j, lines = 0, frames = 0;
    initial begin
        #(20 * BIT);
        for (sent = $fgetc(STDIN); sent >= 0; sent = $fgetc(STDIN)) begin
            for (i = 0; i < 10; i = i + 1) begin
                rx = i == 9 || i > 0 && sent[i-1];
                #BIT;
            end
            // To read would stop the time, and the host sends nothing until it has its answer.
            if (sent == 'h80) frames = frames + 1;
            while (lines < frames) #BIT;
        end
        $finish;
    end

    reg [7:0] got;
    always @(negedge tx) if ($time > BIT) begin
        #(BIT / 2);
        for (j = 0; j < 8; j = j + 1) #BIT got[j] = tx;
        #BIT $fwrite(STDOUT, "%c", got);
        $fflush(STDOUT);
        if (got == "\n") lines = lines + 1;
    end
endmodule
