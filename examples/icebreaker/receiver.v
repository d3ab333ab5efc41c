// A whole receiver for the iCEBreaker board, on its UART at 1,000,000 baud.
//
// In: one signed byte for each LLR, and then the byte 0x80, which is no LLR.
// Out: one line for each frame, with the packet in hexadecimal, a space, and m_axis_tuser in two more digits.
// The line has no flow control, so the host waits for each answer. The LEDs show whether the last packet was accepted.

module receiver (
    input wire clock,
    input wire rx,
    output wire tx,
    output wire red_n,
    output wire green_n
);
    // The block RAMs need a moment after the chip has been configured.
    reg [6:0] age = 0;
    wire running = age[6];
    always @(posedge clock) if (!running) age <= age + 1'b1;

    // An LLR waits for the byte after it, which tells whether it is the last.
    wire has_byte, llr_ready;
    wire [7:0] received;
    wire ends = received == 8'h80;
    reg has_waiting = 0, llr_valid = 0, llr_last = 0;
    reg [7:0] waiting = 0, llr = 0;
    uart_receiver uart_in (.clock(clock), .rx(rx), .valid(has_byte), .data(received));
    always @(posedge clock) begin
        if (llr_ready) llr_valid <= 0;
        if (has_byte) {has_waiting, waiting} <= {!ends, received};
        if (has_byte && has_waiting) {llr_valid, llr_last, llr} <= {1'b1, ends, waiting};
    end

    wire [7:0] packet, status;
    wire packet_valid, packet_last, packet_ready;
    fifogrand decoder (
        .aclk(clock), .aresetn(running),
        .s_axis_tdata(llr), .s_axis_tvalid(llr_valid), .s_axis_tlast(llr_last), .s_axis_tready(llr_ready),
        .m_axis_tdata(packet), .m_axis_tvalid(packet_valid), .m_axis_tlast(packet_last), .m_axis_tuser(status),
        .m_axis_tready(packet_ready)
    );

    // Each byte is two characters, and the last one has four more.
    localparam HIGH = 0, LOW = 1, SPACE = 2, STATUS_HIGH = 3, STATUS_LOW = 4, NEW_LINE = 5;
    reg [2:0] place = HIGH;
    reg [1:0] lights = 0;
    wire line_ready;
    wire [3:0] digit = place == HIGH ? packet[7:4] : place == LOW ? packet[3:0] : place == STATUS_HIGH ? status[7:4] : status[3:0];
    wire [7:0] character = place == SPACE ? " " : place == NEW_LINE ? "\n" : digit < 10 ? {4'h3, digit} : {4'h4, digit - 4'd9};
    wire accepted = status[0] && !status[3];
    assign packet_ready = line_ready && place == (packet_last ? NEW_LINE : LOW);
    assign {red_n, green_n} = ~lights;
    uart_transmitter uart_out (.clock(clock), .valid(packet_valid), .data(character), .ready(line_ready), .tx(tx));
    always @(posedge clock) begin
        if (packet_valid && line_ready) place <= packet_ready ? HIGH : place + 1'b1;
        if (packet_valid) lights <= {!accepted, accepted};
    end
endmodule
