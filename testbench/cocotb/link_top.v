// Both ends of a link, on one clock. link_tests.py is the channel between them.

`timescale 1ns / 1ps

module link_top #(parameter MESSAGE = 8, WORD = 8, LLRS = 8, USER = 8, TAG = 1) (input wire aclk, input wire aresetn);
    reg [MESSAGE-1:0] sent_tdata = 0;
    reg [LLRS-1:0] llrs_tdata = 0;
    reg [TAG-1:0] sent_tid = 0, llrs_tid = 0;
    reg sent_tvalid = 0, sent_tlast = 0, words_tready = 0, llrs_tvalid = 0, llrs_tlast = 0, got_tready = 0;
    wire [WORD-1:0] words_tdata;
    wire [7:0] words_tuser, got_tdata;
    wire [USER-1:0] got_tuser;
    wire [TAG-1:0] words_tid, got_tid;
    wire sent_tready, words_tvalid, words_tlast, llrs_tready, got_tvalid, got_tlast;

    fifogrand_encoder encoder (
        .aclk(aclk), .aresetn(aresetn),
        .s_axis_tdata(sent_tdata), .s_axis_tvalid(sent_tvalid), .s_axis_tready(sent_tready), .s_axis_tlast(sent_tlast),
        .s_axis_tid(sent_tid),
        .m_axis_tdata(words_tdata), .m_axis_tvalid(words_tvalid), .m_axis_tready(words_tready), .m_axis_tlast(words_tlast),
        .m_axis_tuser(words_tuser), .m_axis_tid(words_tid)
    );

    fifogrand decoder (
        .aclk(aclk), .aresetn(aresetn),
        .s_axis_tdata(llrs_tdata), .s_axis_tvalid(llrs_tvalid), .s_axis_tready(llrs_tready), .s_axis_tlast(llrs_tlast),
        .s_axis_tid(llrs_tid),
        .m_axis_tdata(got_tdata), .m_axis_tvalid(got_tvalid), .m_axis_tready(got_tready), .m_axis_tlast(got_tlast),
        .m_axis_tuser(got_tuser), .m_axis_tid(got_tid)
    );
endmodule
