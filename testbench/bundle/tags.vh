
    // Each word's tag is a hash of its number. Only its last beat carries that, and the others the inverse.
    localparam TAG_BITS = @TAG_BITS@;
    function [TAG_BITS-1:0] tag(input integer word);
        reg [31:0] hash;
        integer i;
        for (i = 0; i < TAG_BITS; i = i + 1) begin
            hash = (word + 1) * (word + i + 7) * 32'h9e3779b9;
            tag[i] = hash[31];
        end
    endfunction
    integer words_sent = 0, place = 0;
    wire ends_word = s_axis_tlast || place == BEATS - 1;
    wire [TAG_BITS-1:0] s_axis_tid = ends_word ? tag(words_sent) : ~tag(words_sent);
    wire [TAG_BITS-1:0] m_axis_tid;
    always @(posedge aclk)
        if (!aresetn) {words_sent, place} <= 0;
        else begin
            if (s_axis_tvalid && s_axis_tready) place <= ends_word ? 0 : place + 1;
            if (s_axis_tvalid && s_axis_tready && ends_word) words_sent <= words_sent + 1;
            if (m_axis_tvalid !== 0 && m_axis_tid !== tag(received / OUT_BEATS)) fail("wrong tag");
        end
